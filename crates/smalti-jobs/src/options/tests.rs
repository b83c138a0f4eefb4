use std::collections::HashSet;
use std::ffi::OsString;

use super::*;

type All = (Options, BatchOptions);

fn set(options: &mut All, name: &str, text: &str) -> Result<()> {
    options.set_texts(Schema::of::<All>().find(name).unwrap(), &[text.into()], Spelling::Flag)
}

/// A valid text that is not the option's default.
fn other_value(option: &Declaration) -> OsString {
    let names = option.choices.iter().map(|choice| choice.names[0]);
    let candidates = names.chain(["", "2", "3", "0.25", "1,2,3", "top", "#123456", "::1"]);
    let is_other = |text: &&str| {
        option.default.as_deref() != Some(text)
            && (text.is_empty() == (option.arity == Arity::Switch))
            && set(&mut All::default(), option.name, text).is_ok()
    };
    candidates.into_iter().find(is_other).unwrap_or_else(|| panic!("no value for {}", option.name)).into()
}

#[test]
fn names_are_unique_and_relations_name_options() {
    let schema = Schema::of::<All>();
    let names: HashSet<_> = schema.iter().map(|option| option.name).collect();
    assert_eq!(names.len(), schema.iter().count());
    for option in schema.iter() {
        assert!(option.excludes.iter().chain(&option.requires).all(|name| names.contains(name)), "{}", option.name);
    }
}

#[test]
fn every_spelling_of_a_value_has_one_canonical_text_that_reads_back() {
    for (name, spellings, canonical) in [
        ("size", &["64", "64x64", "64X64"][..], "64"),
        ("size", &["640x480"], "640x480"),
        ("background", &["WHITE", "fff", "#ffffffff"], "#ffffff"),
        ("view", &["TOP", "0,90", " 0.0, 9e1"], "top"),
        ("view", &["-35.50,18"], "-35.5,18"),
        ("up", &["+Z", "z"], "z"),
        ("format", &["JPEG", "jpg"], "jpg"),
        ("max_memory", &["1.5G", "1536MiB", "1610612736"], "1536M"),
        ("max_memory", &["1025"], "1025"),
        ("hide", &["id:3-3, 7 - 9"], "id:3,7-9"),
        ("exposure", &["0.10", "1e-1"], "0.1"),
        ("timeout", &["2.50"], "2.5"),
    ] {
        let mut expected = All::default();
        set(&mut expected, name, canonical).unwrap();
        for spelling in spellings {
            let mut options = All::default();
            set(&mut options, name, spelling).unwrap();
            assert_eq!(options, expected, "{spelling}");
            assert_eq!(options.stated()[0].text, canonical);
        }
    }
}

#[test]
fn a_value_that_equals_the_default_still_counts_as_stated() {
    let mut options = All::default();
    assert!(options.stated().is_empty());
    assert_eq!(options.0.settings(), Settings::default());
    set(&mut options, "samples", "4").unwrap();
    assert_eq!(options.stated()[0].argument(), "--samples=4");
}

#[test]
fn every_option_about_drawing_reaches_the_renderer() {
    let schema = Schema::of::<PictureOptions>().with::<CullingOptions>().with::<MarkerOptions>();
    let effect = |options: &Options| (options.settings(), options.packing.packing(), options.picture.crease());
    // The first is read by `Setup`, and the second changes the model.
    for option in schema.with::<PackingOptions>().without_names(&["environment", "copies"]).iter() {
        let mut options = Options::default();
        options.set_texts(option, &[other_value(option)], Spelling::Flag).unwrap();
        assert_ne!(effect(&options), effect(&Options::default()), "{}", option.name);
    }
}

#[test]
fn a_wrong_value_is_told_with_what_is_allowed() {
    for (name, text, allowed) in [
        ("copies", "0", "a whole number above 0"),
        ("turntable", "many", "a whole number from 1 to 10000"),
        ("fov", "180", "a number between 0 and 180"),
        ("exposure", "bright", "a number, like 1.5"),
        ("samples", "2.5", "a whole number, like 2"),
        ("shading", "toon", "one of auto, pbr, studio, headlight, unlit"),
    ] {
        let message = set(&mut All::default(), name, text).unwrap_err().to_string();
        assert_eq!(message, format!("invalid value '{text}' for --{name}: it must be {allowed}"));
    }
}

#[test]
fn fields_that_a_program_sets_are_checked_like_typed_ones() {
    let fault = |change: fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        options.validate().unwrap_err().to_string()
    };
    assert!(fault(|options| options.outputs.fps = Some(0)).ends_with("from 1 to 50"));
    assert!(fault(|options| options.cameras.eye = Some([f64::NAN; 3])).contains("three numbers"));
    assert_eq!(fault(|options| options.loading.animation = Some(1)), "--animation needs --time");
}

#[test]
fn a_list_is_one_value_or_several_as_the_option_takes_it() {
    let numbers = |values: &[f64]| Input::List(values.iter().copied().map(Input::Number).collect());
    let arguments = |name, input: Input| {
        let mut options = Options::default();
        options.set_input(Schema::of::<Options>().find(name).unwrap(), &input).unwrap().unwrap();
        options.stated().iter().map(Stated::argument).collect::<Vec<_>>()
    };
    assert_eq!(arguments("size", numbers(&[64.0, 48.0])), ["--size=64x48"]);
    assert_eq!(arguments("view", numbers(&[30.0, 20.0])), ["--view=30,20"]);
    assert_eq!(arguments("camera", numbers(&[0.0, 1.0])), ["--camera=0", "--camera=1"]);
    let views = Input::List(vec![Input::Text("top".into()), numbers(&[30.0, 20.0])]);
    assert_eq!(arguments("view", views), ["--view=top", "--view=30,20"]);
}
