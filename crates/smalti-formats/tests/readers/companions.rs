//! Where the files that a model refers to are looked for.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use smalti_formats::{LoadOptions, Model, Resolver, load};

use crate::support::*;

const MODEL: &str = "robots/arm/meshes/model.obj";

fn arm(map: &str, more: &[(&str, &[u8])]) -> tempfile::TempDir {
    let obj = textured_square();
    let mtl = format!("newmtl m\n{map}");
    folder(&[&[(MODEL, obj.as_bytes()), ("robots/arm/meshes/model.mtl", mtl.as_bytes())], more].concat())
}

#[track_caller]
fn assert_found(name: &str, place: &str) {
    let model = open(arm(&format!("map_Kd {name}"), &[(place, &png())]).path().join(MODEL)).unwrap();
    assert_eq!(halves(&model), [BLUE, RED], "{:?}", model.warnings);
}

#[derive(Debug, Default)]
struct Listener(Mutex<Vec<PathBuf>>);

impl Resolver for Listener {
    fn resolve(&self, path: &Path) {
        self.0.lock().unwrap().push(path.into());
    }
}

fn looked_for(map: &str) -> Vec<PathBuf> {
    let listener = Arc::new(Listener::default());
    let mut options = LoadOptions::default();
    options.resolver = Some(listener.clone());
    load(arm(map, &[]).path().join(MODEL), &options).unwrap();
    listener.0.lock().unwrap().clone()
}

#[test]
fn the_layouts_of_robot_packages_are_searched() {
    assert_found("t.png", "robots/arm/materials/textures/t.png");
    assert_found("model://arm/skins/t.png", "robots/arm/skins/t.png");
    assert_found("model://common/materials/textures/t.png", "robots/common/materials/textures/t.png");
    assert_found("package://arm_description/skins/t.png", "robots/arm/skins/t.png");
}

#[test]
fn accents_match_whether_composed_or_not() {
    assert_found("t\u{fc}r.png", "robots/arm/meshes/tu\u{308}r.png");
    assert_found("tu\u{308}r.png", "robots/arm/meshes/t\u{fc}r.png");
    assert_found("B\u{c4}ume/\u{d55c}.png", "robots/arm/meshes/ba\u{308}ume/\u{1112}\u{1161}\u{11ab}.PNG");
}

#[test]
fn a_resolver_hears_once_of_each_place_where_a_file_could_be() {
    let paths = looked_for("map_Kd gone.png\nmap_Ke gone.png");
    for place in ["meshes/model.mtl", "meshes/gone.png", "meshes/tex/gone.png", "../materials/textures/gone.png"] {
        assert_eq!(paths.iter().filter(|path| path.ends_with(place)).count(), 1, "{place} in {paths:?}");
    }
}

#[test]
fn a_resolver_hears_of_a_map_that_is_not_drawn_only_if_an_output_could_get_its_name() {
    let paths = looked_for("bump -bm 2 model.png\nmap_Ks shine.png");
    assert!(paths.iter().any(|path| path.ends_with("meshes/model.png")));
    assert!(!paths.iter().any(|path| path.ends_with("shine.png")));
}

#[test]
fn a_large_folder_is_searched_in_any_case_and_a_new_file_in_it_is_found() {
    let folder = arm("map_Kd odd.png\nmap_Ke late.png", &[("robots/arm/meshes/oDd.PnG", &png())]);
    let model = folder.path().join(MODEL);
    (0..2100).for_each(|number| std::fs::write(model.with_file_name(format!("{number}.txt")), "").unwrap());
    assert_warns(&open(&model).unwrap(), "late.png");
    std::fs::write(model.with_file_name("LATE.PNG"), png()).unwrap();
    assert_eq!(open(&model).unwrap().warnings, [""; 0]);
}

#[test]
fn a_missing_or_corrupt_file_does_not_make_a_model_incomplete() {
    let model: Model = open_square("map_Kd gone.png\nmap_Ke cut.png", &[("cut.png", &png()[..50])], None).unwrap();
    assert_eq!((model.warnings.len(), model.is_incomplete), (2, false));
}

/// A link to itself fails for every user, where a permission would not for root.
#[cfg(unix)]
#[test]
fn a_file_that_the_system_fails_to_give_makes_a_model_incomplete() {
    for name in ["t.png", "model.mtl"] {
        let folder = arm("map_Kd t.png", &[("robots/arm/meshes/t.png", &png())]);
        let path = folder.path().join(MODEL).with_file_name(name);
        std::fs::remove_file(&path).unwrap();
        std::os::unix::fs::symlink(name, &path).unwrap();
        let model = open(folder.path().join(MODEL)).unwrap();
        assert!(model.is_incomplete, "{name}");
        assert_warns(&model, name);
    }
}
