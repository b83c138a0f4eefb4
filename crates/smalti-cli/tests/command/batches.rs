//! Many models: where they come from, what their outputs are called, the report, and a second run.

use serde_json::Value;

use crate::folder::Folder;

const SAMPLE: &str = include_str!("samples/report-v1.jsonl");

/// A tetrahedron that differs with `number`.
pub fn model(number: usize) -> String {
    format!("v 0 0 0\nv 4 0 0\nv 0 {} 0\nv 0 0 4\nf 1 2 3\nf 1 2 4\nf 1 3 4\nf 2 3 4\n", number + 1)
}

pub fn rows(folder: &Folder) -> Vec<Value> {
    let text = String::from_utf8(folder.read("report.jsonl")).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

pub fn column(rows: &[Value], key: &str) -> Vec<String> {
    rows.iter().map(|row| row[key].as_str().unwrap().replace('\\', "/")).collect()
}

#[test]
fn workers_draw_the_same_bytes_as_one_process() {
    let folder = Folder::new();
    folder.write("view.toml", "viewpoint = ['door']\nworkers = 3\n[viewpoints.door]\neye = [9, 8, 7]\n");
    (0..5).for_each(|number| folder.write(&format!("in/{number}.obj"), model(number)));
    folder.succeed("render in --config view.toml --size 24x16 --edges --depth {name}.npy");
    for number in 0..5 {
        folder.succeed(&format!("render in/{number}.obj --eye 9,8,7 --size 24x16 --edges -o one.png --depth one.npy"));
        assert_eq!(folder.read(&format!("{number}.png")), folder.read("one.png"));
        assert_eq!(folder.read(&format!("{number}.npy")), folder.read("one.npy"));
    }
}

#[test]
fn a_folder_is_searched_in_order_and_its_shape_is_kept() {
    let folder = Folder::new();
    for name in ["b/part.OBJ", "a/part.obj", "c.obj", "notes.txt", "._c.obj", ".git/d.obj"] {
        folder.write(&format!("in/{name}"), model(1));
    }
    folder.write("out/keep", "");
    let summary =
        folder.succeed("render in in/c.obj --size 8 -o out/{name}.png --ids out/{path}.npy --report report.jsonl");
    assert_eq!(summary, "3 drawn, 0 unchanged, 0 failed\n");
    assert_eq!(column(&rows(&folder), "input"), ["in/a/part.obj", "in/b/part.OBJ", "in/c.obj"]);
    assert!(["a/part.png", "b/part.OBJ.npy", "c.png"].iter().all(|name| folder.path("out").join(name).is_file()));
    folder.fail("render out", 1, "the folder holds no .stl");
}

#[test]
fn a_listed_path_cannot_lead_out_of_the_output_folder() {
    let folder = Folder::new();
    folder.write("work/out/keep", "");
    folder.write("work/list.txt", format!("../box.obj\n{}\n", folder.path("box.obj").display()));
    let mut command = folder.command("render --list list.txt --size 8 -o out/{path}.png --report ../report.jsonl");
    assert!(command.current_dir(folder.path("work")).output().unwrap().status.success());
    assert_eq!(folder.names(), ["box.obj", "report.jsonl", "work"]);
    assert!(folder.path("work/out/_/box.obj.png").is_file());
    let second = folder.path("work").join(rows(&folder)[1]["outputs"][0]["path"].as_str().unwrap());
    assert!(second.canonicalize().unwrap().starts_with(folder.path("work/out").canonicalize().unwrap()));
}

#[test]
fn a_list_is_read_as_editors_save_it() {
    let folder = Folder::new();
    folder.write("two words.obj", model(1));
    let text = "\u{feff}box.obj \r\n\r\n\"two words.obj\"";
    for bytes in [text.into(), text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()] {
        folder.write("list.txt", bytes);
        folder.write("report.jsonl", "");
        folder.succeed("render --list list.txt --size 8 --report report.jsonl");
        assert_eq!(column(&rows(&folder), "input"), ["box.obj", "two words.obj"]);
    }
    folder.write("list.txt", "\n");
    folder.fail("render --list list.txt", 1, "list.txt: it lists no models");
}

#[test]
fn a_bad_model_gets_its_own_row_and_is_tried_again() {
    let folder = Folder::new();
    folder.write("bad.obj", "v 0 0 0\nf 1 2 3\n");
    let run = || folder.run("render bad.obj gone.stl box.obj --size 8 --report report.jsonl");
    let output = run();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(1), &b"1 drawn, 0 unchanged, 2 failed\n"[..]));
    let rows = rows(&folder);
    assert_eq!(column(&rows, "status"), ["failed", "failed", "ok"]);
    assert_eq!((&rows[1]["error"], &rows[2]["triangles"]), (&"gone.stl: no such file".into(), &12.into()));
    folder.write("bad.obj", model(1));
    assert_eq!(run().stdout, b"1 drawn, 1 unchanged, 1 failed\n");
}

#[test]
fn a_second_run_draws_only_what_is_missing_or_changed() {
    let folder = Folder::new();
    (0..3).for_each(|number| folder.write(&format!("in/{number}.obj"), model(number)));
    folder.write("in/3.obj", format!("mtllib paint.mtl\nmtllib other.mtl\nusemtl paint\n{}", model(3)));
    folder.write("in/Other.MTL", "newmtl other\n");
    folder.write("cameras.json", r#"{"version": 1, "cameras": [{"eye": [9, 9, 9]}]}"#);
    let drawn = |options: &str| {
        let output = folder.run(&format!("render in --cameras cameras.json --report report.jsonl {options}"));
        assert!(output.status.success() && rows(&folder).len() == 4);
        String::from_utf8(output.stdout).unwrap().split(' ').next().unwrap().parse::<usize>().unwrap()
    };
    assert_eq!(drawn("--size 8"), 4);
    assert!(rows(&folder)[3]["warnings"][0].as_str().unwrap().contains("paint.mtl"));
    assert_eq!(drawn("--threads 1 --size=8 --timeout 500"), 0);
    let changes = [
        ("in/0.obj", model(10)),
        ("1.png", "spoilt".into()),
        ("in/paint.mtl", "newmtl paint\nKd 1 0 0\n".into()),
        ("in/Other.MTL", "newmtl other\nKd 0 0.5 0\n".into()),
    ];
    for (name, content) in &changes {
        folder.write(name, content);
        assert_eq!((name, drawn("--size 8"), drawn("--size 8")), (name, 1, 0));
    }
    std::fs::remove_file(folder.path("2.png")).unwrap();
    assert_eq!(drawn("--size 8"), 1);
    assert_eq!(drawn("--size 9"), 4);
    folder.write("cameras.json", r#"{"version": 1, "cameras": [{"eye": [9, 9, -9]}]}"#);
    assert_eq!(drawn("--size 9"), 4);
}

#[test]
fn a_report_of_version_one_is_read_even_if_it_was_cut_off() {
    let folder = Folder::new();
    let windows = format!("\u{feff}{}", SAMPLE.replace('\n', "\r\n"));
    // In a key, a text, a word, a number, a list and a letter of three bytes.
    let places = [r#"{"ver"#, r#""box."#, r#""folder":nu"#, "4.", "[233,", "\u{fffd}"];
    let cut = |place: &str| {
        let (line, at) = SAMPLE.lines().find_map(|line| Some((line, line.find(place)?))).unwrap();
        [SAMPLE.as_bytes(), &line.as_bytes()[..at + place.len() - usize::from(!place.is_ascii())]].concat()
    };
    for text in [SAMPLE, SAMPLE.trim_end(), &windows].map(Vec::from).into_iter().chain(places.map(cut)) {
        folder.write("report.jsonl", text);
        folder.succeed("render box.obj --size 8 --report report.jsonl");
        let rows = rows(&folder);
        assert_eq!(column(&rows, "status"), ["ok", "timeout", "failed", "crashed", "out_of_memory"]);
        assert!(rows[0].as_object().unwrap().keys().eq(rows[1].as_object().unwrap().keys()));
    }
}

#[test]
fn a_file_that_is_no_report_is_left_alone() {
    let folder = Folder::new();
    for (text, cause) in [("notes", "line 1: this is not a row"), ("\n{\"version\":2}\n", "line 2: its version is 2")] {
        folder.write("report.jsonl", text);
        folder.fail("render box.obj --report report.jsonl", 1, cause);
        assert_eq!(folder.read("report.jsonl"), text.as_bytes());
    }
    folder.fail("render box.obj --report box.png", 2, "would overwrite");
    folder.fail("render box.obj --workers 2 --stats", 2, "worker processes");
    folder.fail("render box.obj --timeout -1", 2, "number of seconds");
}

#[test]
fn an_empty_folder_or_an_output_that_is_a_folder_fails_alone() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("box")).unwrap();
    std::fs::create_dir(folder.path("blocked.png")).unwrap();
    folder.write("blocked.obj", model(1));
    folder.write("list.txt", "box\nblocked.obj\nbox.obj\n");
    let output = folder.run("render --list list.txt --size 8 --report report.jsonl");
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(1), &b"1 drawn, 0 unchanged, 2 failed\n"[..]));
    let errors = column(&rows(&folder)[..2], "error");
    assert!(errors[0].starts_with("box: the folder holds no .stl"), "{errors:?}");
    assert!(errors[1].starts_with("blocked.png: it is a folder"), "{errors:?}");
}

#[test]
fn a_search_tells_which_3d_files_it_passed_over() {
    let folder = Folder::new();
    folder.write("in/a.obj", model(1));
    for name in ["b.X_T", "deep/c.x_t", "d.sldprt", "notes.txt", ".hidden.x_t"] {
        folder.write(&format!("in/{name}"), "");
    }
    let output = folder.run("render in --size 8");
    let expected = "warning: the search passed over 4 files, with these 3D formats: 1 .sldprt, 2 .x_t\n";
    assert_eq!((output.status.code(), &*String::from_utf8(output.stderr).unwrap()), (Some(0), expected));
}

#[test]
fn a_picture_that_lacked_memory_for_its_texture_is_drawn_again() {
    let folder = Folder::new();
    crate::used_files::textured_model(&folder, "shelf", "wood.png");
    image::RgbaImage::new(2048, 2048).save(folder.path("wood.png")).unwrap();
    let run = |options: &str| folder.run(&format!("render shelf.obj --size 8 --report report.jsonl{options}")).stdout;
    run(" --max-memory 20M");
    assert_eq!(column(&rows(&folder), "status"), ["ok"]);
    assert_eq!(run(" --max-memory 20M"), b"0 drawn, 1 unchanged, 0 failed\n");
    assert_eq!(run(" --max-memory 1G"), b"1 drawn, 0 unchanged, 0 failed\n");
    assert_eq!(run(""), b"0 drawn, 1 unchanged, 0 failed\n");
}

#[test]
fn a_texture_that_appears_in_any_place_where_it_was_missed_is_noticed() {
    let folder = Folder::new();
    crate::used_files::textured_model(&folder, "shelf", "wood.png");
    let texture = folder.read("wood.png");
    std::fs::remove_file(folder.path("wood.png")).unwrap();
    let run = || folder.run("render shelf.obj --size 8 --report report.jsonl").stdout;
    run();
    assert_eq!(run(), b"0 drawn, 1 unchanged, 0 failed\n");
    folder.write("materials/textures/wood.png", texture);
    assert_eq!(run(), b"1 drawn, 0 unchanged, 0 failed\n");
}
