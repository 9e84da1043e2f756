//! Strongly connected components.

/// The strongly connected components of a directed graph on `0..size`, each after all that it reaches
/// (Tarjan's algorithm, with an explicit stack). It takes linear time. A successor outside `0..size` panics.
///
/// ```
/// use dpo_category::finite::strong_components;
///
/// let successors = [vec![1], vec![0, 2], vec![]];
/// let components = strong_components(3, |vertex| successors[vertex].iter().copied());
/// assert_eq!(components, [vec![2], vec![0, 1]]);
/// ```
pub fn strong_components<I: Iterator<Item = usize>>(
    size: usize,
    successors: impl Fn(usize) -> I,
) -> Vec<Vec<usize>> {
    const UNSEEN: usize = 0;
    const FINISHED: usize = usize::MAX;
    let mut low = vec![UNSEEN; size];
    let mut open = Vec::new();
    let mut components = Vec::new();
    let mut path: Vec<(usize, usize, I)> = Vec::new();
    for root in 0..size {
        let mut entering = (low[root] == UNSEEN).then_some(root);
        loop {
            if let Some(vertex) = entering.take() {
                open.push(vertex);
                low[vertex] = open.len();
                path.push((vertex, open.len(), successors(vertex)));
            }
            let Some((vertex, height, rest)) = path.last_mut() else {
                break;
            };
            let vertex = *vertex;
            let height = *height;
            match rest.next() {
                Some(next) if low[next] == UNSEEN => entering = Some(next),
                Some(next) => low[vertex] = low[vertex].min(low[next]),
                None => {
                    path.pop();
                    if low[vertex] == height {
                        let members = open.split_off(height - 1);
                        members.iter().for_each(|&member| low[member] = FINISHED);
                        components.push(members);
                    } else if let Some(&(parent, ..)) = path.last() {
                        low[parent] = low[parent].min(low[vertex]);
                    }
                }
            }
        }
    }
    components
}
