//! Numbers in canonical keys.

/// Appends `number` in as few bytes as it needs (LEB128). No such form starts another, so a key needs no separators.
///
/// ```
/// use dpo_category::finite::{read_number, write_number};
///
/// let mut key = Vec::new();
/// write_number(&mut key, 300);
/// write_number(&mut key, 7);
/// let rest = &mut &key[..];
/// assert_eq!([read_number(rest), read_number(rest)], [300, 7]);
/// ```
#[inline]
pub fn write_number(key: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        key.push(number as u8 | 0x80);
        number >>= 7;
    }
    key.push(number as u8);
}

/// Takes a number that [`write_number`] wrote from the front of `key`; 0 if `key` is empty.
#[inline]
pub fn read_number(key: &mut &[u8]) -> u64 {
    let mut number = 0;
    let mut shift = 0;
    while let Some((&byte, rest)) = key.split_first() {
        *key = rest;
        number |= u64::from(byte & 0x7f).wrapping_shl(shift);
        if byte < 0x80 {
            break;
        }
        shift = shift.wrapping_add(7);
    }
    number
}
