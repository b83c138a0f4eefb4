use smalti_scene::{Color, Environment, Settings, Shading, Up};

#[test]
fn settings_read_the_keys_that_are_given_and_refuse_others() {
    let text = r##"{"size": [3, 4], "shading": "unlit", "up": "-z", "color": "#f80", "culling": {"cone": false}}"##;
    let mut wanted = Settings::default();
    wanted.size = [3, 4];
    wanted.shading = Shading::Unlit;
    wanted.up = Some(Up::NegativeZ);
    wanted.color = Some(Color([255, 136, 0, 255]));
    wanted.culling.cone = false;
    assert_eq!(serde_json::from_str::<Settings>(text).unwrap(), wanted);
    assert_eq!(serde_json::from_value::<Settings>(serde_json::to_value(&wanted).unwrap()).unwrap(), wanted);
    assert!(serde_json::from_str::<Settings>(r#"{"sample": 1}"#).is_err());
}

#[test]
fn colours_are_hexadecimal() {
    assert_eq!("#0A0b0c80".parse(), Ok(Color([10, 11, 12, 128])));
    assert_eq!("WHITE".parse(), Ok(Color([255; 4])));
    assert_eq!("102030".parse(), Ok(Color([16, 32, 48, 255])));
    assert!(["", "#12", "#+1+2+3", "#ééé", "pink"].iter().all(|text| text.parse::<Color>().is_err()));
}

#[test]
fn an_environment_holds_only_finite_light() {
    let environment = Environment::new([1, 1], vec![[f32::NAN, -1.0, f32::INFINITY]]).unwrap();
    assert_eq!(environment.texels(), [[0.0, 0.0, 65504.0]]);
    assert!(Environment::new([2, 1], vec![[0.0; 3]]).is_err());
}
