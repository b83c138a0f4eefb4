//! The options of the meshlet renderer.

use crate::folder::Folder;

#[test]
fn tuning_options_change_no_pixel() {
    let folder = Folder::new();
    folder.succeed("render box.obj --size 40 --copies 3 -o wanted.png");
    for options in [
        "--renderer standard",
        "--meshlet-vertices 3 --meshlet-primitives 1",
        "--extra-attributes 5 --half-attributes",
        "--no-frustum-culling --no-cone-culling --no-occlusion-culling --no-small-culling --no-reorder --tile-size 8",
        "--no-primitive-culling --no-batching --min-meshlets 16",
        "--renderer standard --no-primitive-culling",
    ] {
        folder.succeed(&format!("render box.obj --size 40 --copies 3 {options}"));
        assert!(folder.picture("box.png") == folder.picture("wanted.png"), "{options}");
    }
}

#[test]
fn copies_multiply_the_triangles() {
    let report = Folder::new().json("bench box.obj --size 32 --frames 1 --copies 5 --stats --json");
    assert_eq!((&report["triangles"], &report["stats"]["primitives_total"]), (&60.into(), &60.0.into()));
}

#[test]
fn a_config_file_reaches_the_switches_of_the_object_stage() {
    let folder = Folder::new();
    folder.write("a.toml", "copies = 5\nmeshlet-primitives = 2\nmin-meshlets = 7\nno-batching = true\nstats = true");
    let report = folder.json("bench box.obj --size 32 --frames 2 --config a.toml --json");
    assert_eq!([&report["stats"]["draws"], &report["stats"]["primitives_output"]], [5.0, 60.0]);
    assert!((0.0..=1.0).contains(&report["serial_share"].as_f64().unwrap()));
}

#[test]
fn info_follows_the_meshlet_limits() {
    let meshlets = &Folder::new().json("info box.obj --meshlet-primitives 1 --json")["stored_meshlets"];
    assert_eq!([&meshlets["count"], &meshlets["index_bytes"]], [12, 12 * 3 * 2]);
    assert_eq!([&meshlets["vertices"], &meshlets["primitives"]], [36, 12]);
    // Each fills one lane in sixteen.
    assert!((0.5..15.0 / 16.0).contains(&meshlets["padding_share"].as_f64().unwrap()), "{meshlets}");
    let share = |of: &str| meshlets[format!("{of}padding_share")].as_f64().unwrap();
    assert!((share("vertex_") + share("primitive_") + share("meshlet_") - share("")).abs() < 1e-12, "{meshlets}");
    // Twelve meshlets have three vertices of sixteen, and one primitive.
    assert!((share("vertex_") / share("primitive_") - 13.0 * 12.0 / (15.0 * 3.0)).abs() < 1e-9, "{meshlets}");
}

#[test]
fn options_that_would_do_nothing_are_refused() {
    let folder = Folder::new();
    for (options, cause) in [
        ("--renderer standard --lod-error 1", "no meshlets"),
        ("--renderer standard --show-boxes", "no meshlets"),
        ("--renderer standard --meshlet-vertices 32", "no meshlets"),
        ("--renderer standard --min-meshlets 4", "no meshlets"),
        ("--show-culled", "boxes or cones"),
        ("--meshlet-vertices 257", "3 to 256"),
        ("--clip-x 0", "not 0"),
        ("--pixel-cull 2", "at most 1"),
        ("--size 9000 --super-resolution 2", "16384"),
    ] {
        folder.fail(&format!("render box.obj {options}"), 2, cause);
    }
    folder.fail("render box.obj --copies 4000000000", 1, "the limit is");
}
