//! `smalti info`, `smalti bench` and `--stats`.

use serde_json::json;

use crate::folder::{Folder, HALF_SIZE};

#[test]
fn info_counts_and_measures_the_box() {
    let folder = Folder::new();
    let info = folder.json("info box.obj --json");
    assert_eq!([&info["format"], &info["triangles"], &info["points"]], [&json!("OBJ"), &json!(12), &json!(0)]);
    assert_eq!([&info["bbox_min"], &info["bbox_max"]], [&json!(HALF_SIZE.map(|half| -half)), &json!(HALF_SIZE)]);
    assert_eq!(info["stored_meshlets"]["count"], 1);
    assert!(folder.succeed("info box.obj").contains("4.00000  2.00000  1.00000"));
}

#[test]
fn bench_reports_the_median_and_writes_nothing() {
    let folder = Folder::new();
    let report = folder.json("bench box.obj --size 16 --frames 5 --threads 3 --json");
    let mut times: Vec<f64> = serde_json::from_value(report["frames_ms"].clone()).unwrap();
    times.sort_by(f64::total_cmp);
    assert_eq!((times.len(), report["median_ms"].as_f64()), (5, Some(times[2])));
    assert_eq!([&report["views"], &report["threads"]], [8, 3]);
    assert!(report["prepare_ms"].is_f64());
    assert_eq!(folder.names(), ["box.obj"]);
}

#[test]
fn bench_cycles_through_its_views_and_draws_what_render_draws() {
    let folder = Folder::new();
    folder.succeed("bench box.obj --size 32 --frames 4 --view top --view 20,30 -o last.png");
    folder.succeed("render box.obj --size 32 --view 20,30");
    assert_eq!(folder.picture("last.png"), folder.picture("box.png"));
}

#[test]
fn statistics_keep_out_of_a_picture_on_standard_output() {
    let folder = Folder::new();
    assert!(folder.succeed("render box.obj --size 8 --stats").contains("draw"));
    let output = folder.run("render box.obj --size 8 --stats -o -");
    assert_eq!(output.stdout, folder.read("box.png"));
    assert!(String::from_utf8(output.stderr).unwrap().contains("draw"));
}
