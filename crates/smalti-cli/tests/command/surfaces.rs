//! Made normals, the backs of triangles, and which files are models.

use std::collections::HashSet;

use crate::folder::Folder;

#[test]
fn the_crease_angle_decides_which_edges_are_smoothed() {
    let folder = Folder::new();
    // A roof whose halves meet at 28 degrees.
    folder.write("roof.obj", "v -4 0 0\nv 0 0 1\nv 4 0 0\nv -4 4 0\nv 0 4 1\nv 4 4 0\nf 1 2 5 4\nf 2 3 6 5\n");
    let tones = |arguments: &str| {
        folder.succeed(&format!("render {arguments} --size 48 --samples 1 -o a.png"));
        folder.picture("a.png").pixels().filter(|pixel| pixel[3] > 0).collect::<HashSet<_>>().len()
    };
    assert!(tones("roof.obj") > 10);
    assert_eq!(["roof.obj --crease-angle 0", "roof.obj --crease-angle 27", "box.obj"].map(tones), [2, 2, 3]);
    assert!(tones("box.obj --crease-angle 91") > 10);
    folder.fail("render box.obj --crease-angle 181", 2, "180");
}

#[test]
fn backface_culling_looks_into_a_room() {
    let folder = Folder::new();
    // Two walls that face each other: red behind, and blue before it. A green line lies before both.
    let wall = |z, color| ["-1 -1", "1 -1", "1 1", "-1 1"].map(|place| format!("v {place} {z} {color}\n")).concat();
    let line = "v -1 0.5 2 0 1 0\nv 1 0.5 2 0 1 0\nl 9 10\n";
    folder.write("room.obj", format!("{}{}f 1 2 3 4\nf 8 7 6 5\n{line}", wall(-1, "1 0 0"), wall(1, "0 0 1")));
    for (options, color) in [
        ("", [0, 0, 255, 255]),
        (" --backface-culling", [255, 0, 0, 255]),
        (" --backface-culling --renderer standard", [255, 0, 0, 255]),
        (" --backface-culling --clip-x 0.9", [255, 0, 0, 255]),
    ] {
        folder.succeed(&format!("render room.obj --view front --size 32 --samples 1 --shading unlit{options}"));
        let picture = folder.picture("room.png");
        assert_eq!(picture[(16, 18)].0, color, "{options}");
        assert!(picture.pixels().any(|pixel| pixel.0 == [0, 255, 0, 255]), "{options}");
    }
    folder.fail("render box.obj --backface-culling --no-backface-culling", 2, "cannot be used with");
}

#[test]
fn a_folder_does_not_pick_up_zip_archives() {
    let folder = Folder::new();
    folder.write("models/box.obj", folder.read("box.obj"));
    folder.write("models/box.zip", b"PK\x03\x04");
    assert!(folder.run("render models --size 8 -o {path}.png").status.success());
    assert_eq!(folder.names(), ["box.obj", "box.obj.png", "models"]);
}

#[test]
fn the_maps_that_shade_bare_points_count_toward_the_memory_warning() {
    let folder = Folder::new();
    folder.write("cloud.obj", "v 0 0 0\nv 1 0 0\nv 0 1 1\n");
    // The picture and its array take 9 MiB each. Depth shading adds 63 MiB, at 28 bytes a pixel. The sum rounds up.
    let output = folder.run("render cloud.obj --size 1536 --samples 1 --max-memory 48M");
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success() && message.contains("about 82 MiB, more than --max-memory"), "{message}");
}
