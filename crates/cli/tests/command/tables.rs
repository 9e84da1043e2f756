//! Tables of nodes and edges, the JSON of networkx, and `run -o`.

use crate::shell::Shell;

const ROADS: &str = "graph start {\n  road[1.5](a -> b)\n  road[2](b -> c)\n}\n";

fn read(table: &[u8]) -> crate::shell::Output {
    let shell = Shell::new();
    std::fs::write(shell.path("t.csv"), table).unwrap();
    shell.run("dpo convert t.csv")
}

#[test]
fn a_table_is_the_same_however_a_spreadsheet_saves_it() {
    let utf16 = "\u{feff}source\ttarget\tlabel\tweight\r\na\tb\troad\t1,5\r\nb\tc\troad\t2\r\n";
    let utf16: Vec<u8> = utf16.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for table in [
        &b"source,target,label,weight\na,b,road,1.5\nb,c,road,2"[..],
        b"\xef\xbb\xbfSource,Target,Label,Weight,,\r\na,b,road,1.5,,\r\nb,c,road,2,,\r\n,,,,,\r\n",
        b"From;To;Label;Weight\ra;b;road;1,5\rb;c;road;2\r",
        b"sep=|\nsource|target|label|weight\na|b|road|1.5\n\nb|c|road|2\n",
        b"\"source\",\"target\",\"label\",\"weight\"\n\"a\",\"b\",\"road\",1.5\n\"b\",\"c\",\"road\",2\n",
        b"Source,Target,Type,Id,Label,Weight\na,b,Directed,0,road,1.5\nb,c,Directed,1,road,2\n",
        b",source, target, label, weight\n0,a, b, road, 1.5\n1,b , c, road, 2\n",
        &utf16,
    ] {
        assert_eq!(read(table).out, ROADS, "{}", String::from_utf8_lossy(table));
    }
}

#[test]
fn what_is_ambiguous_or_broken_is_refused_with_its_row() {
    for (table, message) in [
        (
            "source,target,weight\na,b,1\nb,c,\"1,500\"",
            "t.csv:3:1: `1,500` in the column `weight`",
        ),
        (
            "source;target;weight\na;b;1,5\nb;c;1.500",
            "t.csv:3:1: `1.500`",
        ),
        (
            "source,target\na,b\n\nb,\"c\nc,d\n",
            "t.csv:4:1: a quote in this row is never closed",
        ),
        ("source,target\na,b,c", "t.csv:2:1: this row has more cells"),
        ("a,b\nb,c", "the first row must name the columns"),
        (
            "source,target,Source\na,b,c",
            "two columns are called `source`",
        ),
        ("id,size\na,1\na,2", "t.csv:3:1: the node id `a`"),
        ("id,size\n,1", "this row has no `id`"),
        (
            "source,target,weight\na,b,1\nTotal,,1",
            "t.csv:3:1: this row has only one end",
        ),
    ] {
        let output = read(table.as_bytes());
        assert!(
            output.status == 2 && output.err.contains(message),
            "{table}: {}",
            output.err
        );
    }
}

#[test]
fn text_stays_text() {
    let graph = r#"graph start { name["=1+1"](`007`), name["SEPT2"](`-a`), name["12"](`5`), name["TRUE"](`é`), size[-3](`5`) }"#;
    let shell = Shell::new().with("g.hgr", graph);
    let table = "\u{feff}id,name,size\n'007,'=1+1,\n'-a,'SEPT2,\n5,'12,-3\né,'TRUE,\n";
    assert_eq!(shell.out("dpo convert g.hgr --to csv-nodes"), table);
}

#[test]
fn the_nodes_may_have_a_table_of_their_own() {
    let shell = Shell::new()
        .with("g.hgr", "sort Town edge e(Town -> Town), size[int](Town) rule r { delete e(a -> b) keep size[1](a) }")
        .with("nodes.csv", "name,sort,size\na,Town,1\nb,Town,2\n")
        .with("bad.csv", "name,sort,size\na,Town,1\nb,Town,two\n")
        .with("edges.csv", "source,target\na,b\nb,a\n");
    let run = "dpo run g.hgr --graph edges.csv --nodes";
    assert_eq!(
        shell.out(&format!("{run} nodes.csv --to csv-edges")),
        "source,target,label\nb,a,e\n"
    );
    shell.fails(&format!("{run} bad.csv"), 2, "bad.csv:3:1:");
    shell.fails(
        &format!("{run} nodes.csv -o nodes.csv"),
        2,
        "would overwrite",
    );
    shell.fails(
        "dpo run docs/examples/prune.hgr --nodes nodes.csv",
        2,
        "--nodes needs",
    );
}

#[test]
fn a_run_writes_its_result_in_any_format() {
    let shell = Shell::new().with(
        "g.hgr",
        &format!("{ROADS} rule r {{ delete x, road[2](y -> x) }}"),
    );
    for output in [
        "r.hgr",
        "r.json",
        "r.graphml",
        "r.dot",
        "r.csv",
        "n.json --to networkx",
    ] {
        assert_eq!(shell.out(&format!("dpo run g.hgr -o {output}")), "");
        let file = output.split(' ').next().unwrap();
        assert_eq!(
            shell.out(&format!(
                "echo 'graph empty {{}}' | dpo run - --graph {file}"
            )),
            shell.out("dpo run g.hgr")
        );
    }
    assert!(
        shell
            .read("n.json")
            .contains(r#"{"source":"a","target":"b","label":"road","weight":1.5}"#)
    );
    shell.fails("dpo run g.hgr -o r.csv --max-steps 0", 3, "stopped");
    assert_eq!(shell.out("dpo convert r.csv"), ROADS);
    shell.fails("dpo run g.hgr -o r.xlsx", 2, "no writer for .xlsx");
    shell.fails("dpo run g.hgr --to ari", 2, "holds no graph");
}

#[test]
fn columns_that_could_be_ends_are_never_guessed() {
    let shell = Shell::new()
        .with("both.csv", "from,to,source\na,b,survey\n")
        .with("edges.csv", "from,to\na,b\n")
        .with("nodes.csv", "id,from,to,source\na,1990,1995,census\nb,,,\n")
        .with("g.hgr", "graph start { e(a -> b), from[1](b), to[2](b) }");
    shell.fails("dpo convert both.csv", 2, "which columns are the ends");
    let graph = shell.out("dpo convert edges.csv --nodes nodes.csv");
    assert!(
        graph.contains("from[1990](a)") && graph.contains("source[\"census\"](a)"),
        "{graph}"
    );
    shell.out(
        "dpo convert g.hgr --to csv-nodes -o n.csv && dpo convert g.hgr --to csv-edges -o e.csv",
    );
    let graph = shell.out("dpo convert e.csv --nodes n.csv");
    assert!(
        graph.contains("from[1](b)") && graph.contains("to[2](b)"),
        "{graph}"
    );
}
