//! `--hide` and `--isolate`, and what `view` refuses before it serves.

use std::collections::BTreeSet;

use crate::folder::Folder;

/// Three triangles side by side.
fn folder() -> Folder {
    let folder = Folder::new();
    let object = |(x, name)| format!("o {name}\nv {x} 0 0\nv {x}.9 0 0\nv {x} 1 0\nf -3 -2 -1\n");
    folder.write("row.obj", ["bolt.1", "plate", "bolt.2"].into_iter().enumerate().map(object).collect::<String>());
    folder
}

#[test]
fn parts_are_chosen_by_name_pattern_or_id_and_keep_their_ids() {
    let folder = folder();
    for (options, expected) in [
        ("--hide plate", &[1, 3][..]),
        ("--hide bolt*", &[2]),
        ("--hide *l*.2", &[1, 2]),
        ("--isolate id:2-3", &[2, 3]),
        ("--isolate id:1,3 --isolate plate --hide *.1", &[2, 3]),
        ("--isolate bolt.2 --renderer standard", &[3]),
        ("--isolate plate --copies 2", &[2, 5]),
    ] {
        folder.succeed(&format!("render row.obj --view front --size 32 --ids ids.npy {options}"));
        let map = folder.read("ids.npy");
        let ids = map[map.len() - 4 * 32 * 32..].as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes));
        let ids: BTreeSet<_> = ids.filter(|&id| id != 0).collect();
        assert_eq!(Vec::from_iter(ids), expected, "{options}");
    }
}

#[test]
fn views_are_framed_on_what_is_shown() {
    let folder = folder();
    folder.write("alone.obj", "v 1 0 0\nv 1.9 0 0\nv 1 1 0\nf 1 2 3\n");
    folder.succeed("render alone.obj --size 32");
    folder.succeed("render row.obj --size 32 --isolate plate");
    assert_eq!(folder.picture("row.png"), folder.picture("alone.png"));
}

#[test]
fn a_choice_that_means_no_part_or_leaves_none_is_refused() {
    let folder = folder();
    for command in ["render", "view --no-open"] {
        folder.fail(&format!("{command} row.obj --hide bolt"), 1, "row.obj: no part is named `bolt`");
        folder.fail(&format!("{command} row.obj --isolate id:2-4"), 1, "there is no id 4: the last is 3");
        folder.fail(&format!("{command} row.obj --hide *"), 1, "every part is hidden");
        folder.fail(&format!("{command} row.obj --hide id:0"), 2, "ids count from 1");
    }
}

#[test]
fn the_viewer_does_not_start_on_a_bad_file_or_option() {
    let folder = folder();
    folder.fail("view --no-open missing.stl", 1, "missing.stl");
    folder.fail("view --no-open row.obj --samples 3", 2, "not 3");
    folder.fail("view --no-open row.obj --camera 0", 1, "there is no camera 0");
    folder.fail("view --no-open row.obj -o row.png", 2, "unexpected argument");
}
