//! `--fit`, `--margin` and `--plate`.

use std::collections::BTreeSet;
use std::io::{Cursor, Write};

use crate::folder::Folder;

/// Expects success, and returns the warnings.
#[track_caller]
fn warnings(folder: &Folder, arguments: &str) -> String {
    let output = folder.run(arguments);
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

/// How many columns of a picture have anything in them.
fn columns(folder: &Folder, name: &str) -> usize {
    let picture = folder.picture(name);
    picture.enumerate_pixels().filter(|(.., pixel)| pixel[3] > 0).map(|(x, ..)| x).collect::<BTreeSet<_>>().len()
}

/// `plates.3mf`, with the triangles `a`, `b` and `c` far apart. Plate 1 is empty, `b` is on 2, and the others are on 3.
fn with_plates() -> Folder {
    let object = |(id, name)| {
        format!(
            "<object id='{id}' name='{name}'><mesh><vertices><vertex x='{id}0' y='0' z='0'/><vertex x='{id}4' y='0' z='0'/>
            <vertex x='{id}0' y='4' z='0'/></vertices><triangles><triangle v1='0' v2='1' v3='2'/></triangles></mesh></object>"
        )
    };
    let objects = [(1, "a"), (2, "b"), (3, "c")].map(object).concat();
    let items = [1, 2, 3].map(|id| format!("<item objectid='{id}'/>")).concat();
    let [a, b, c] =
        [1, 2, 3].map(|id| format!("<model_instance><metadata key='object_id' value='{id}'/></model_instance>"));
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [
        ("3D/3dmodel.model", format!("<model><resources>{objects}</resources><build>{items}</build></model>")),
        (
            "Metadata/model_settings.config",
            format!("<config><plate></plate><plate>{b}</plate><plate>{a}{c}</plate></config>"),
        ),
    ] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    let folder = Folder::new();
    folder.write("plates.3mf", archive.finish().unwrap().into_inner());
    folder
}

#[test]
fn a_stray_is_left_out_with_a_warning_unless_all_is_asked_for() {
    let folder = Folder::new();
    folder.write(
        "stray.obj",
        [&folder.read("box.obj")[..], b"v 900 0 0\nv 900.1 0 0\nv 900 0.1 0\nf -3 -2 -1\n"].concat(),
    );
    folder.succeed("render box.obj --size 40 --view front");
    let warning = warnings(&folder, "render stray.obj --size 40 --view front");
    assert!(warning.starts_with("warning: stray.obj: strays") && warning.contains("--fit all"), "{warning}");
    assert_eq!(folder.picture("stray.png"), folder.picture("box.png"));
    folder.succeed("render stray.obj --size 400 --view front --fit all");
    assert!(columns(&folder, "stray.png") <= 3);
    folder.succeed("render stray.obj --size 8 --eye 0,0,9 --target 0,0,0");
}

#[test]
fn fitting_the_model_keeps_the_camera_when_parts_are_hidden() {
    let folder = Folder::new();
    folder.write("two.obj", "o a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\no b\nv 3 0 0\nv 4 0 0\nv 3 1 0\nf 4 5 6\n");
    let cameras =
        |options: &str| folder.json(&format!("render two.obj --size 8 --metadata - {options}"))["cameras"].clone();
    assert_eq!(cameras("--hide b --fit model"), cameras("--fit bulk"));
    assert_ne!(cameras("--hide b --fit all"), cameras("--fit bulk"));
}

#[test]
fn the_margin_is_the_share_on_each_side() {
    let folder = Folder::new();
    for (margin, expected) in [("0", 40), ("0.05", 36), ("0.25", 20)] {
        for lens in ["--orthographic", "--fov 30"] {
            folder.succeed(&format!("render box.obj --size 40 --view front --margin {margin} {lens}"));
            assert_eq!(columns(&folder, "box.png"), expected, "{margin} {lens}");
        }
    }
    folder.fail("render box.obj --margin 0.5", 2, "from 0 to 0.49");
    assert!(warnings(&folder, "render box.obj --size 8 --eye 0,0,9 --margin 0.1").contains("--margin has no effect"));
}

#[test]
fn framed_views_show_the_first_plate_with_parts_and_ids_stay() {
    let folder = with_plates();
    for (options, expected, warning) in [
        ("--view top", &[2][..], "only plate 2 is shown; the plates with parts are 2, 3"),
        ("--view top --plate 3", &[1, 3], ""),
        ("--view top --plate all", &[1, 2, 3], ""),
        ("--view top --hide b", &[1, 3], ""),
        ("--view top --isolate id:2-3", &[2, 3], ""),
        ("--eye 22,0,60", &[1, 2, 3], ""),
        ("--eye 22,0,60 --plate 2", &[2], ""),
    ] {
        let warnings = warnings(&folder, &format!("render plates.3mf --size 32 --ids ids.npy {options}"));
        assert!(warnings.contains(warning) && warnings.is_empty() == warning.is_empty(), "{options}: {warnings}");
        let map = folder.read("ids.npy");
        let ids = map[map.len() - 4 * 32 * 32..].as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes));
        assert_eq!(Vec::from_iter(ids.filter(|&id| id != 0).collect::<BTreeSet<_>>()), expected, "{options}");
    }
    assert_eq!(folder.json("info plates.3mf --json")["triangles"], 3);

    folder.succeed("render plates.3mf --size 32 --plate 2 -o plate.png");
    folder.succeed("render plates.3mf --size 32 --isolate b -o part.png");
    assert_eq!(folder.picture("plate.png"), folder.picture("part.png"));
}

#[test]
fn a_plate_without_parts_is_refused() {
    let folder = with_plates();
    folder.fail("render plates.3mf --plate 1", 1, "plate 1 has no parts; the plates with parts are 2, 3");
    folder.fail("render plates.3mf --plate 2 --hide b", 1, "every part of plate 2 is hidden");
    folder.fail("render box.obj --plate 2", 1, "there is no plate 2");
    folder.fail("render plates.3mf --plate 0", 2, "counting from 1");
}
