//! A scene's tables, values and units.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    // A scene that names a file, in plain letters or by escapes, would have it read from the disk.
    let may_name_a_file = ["file", "\\u", "\\U", "\\x"].iter().any(|word| text.contains(word));
    if !may_name_a_file && let Some(scene) = pliant_fuzz::accepted(pliant::Scene::parse(text, "")) {
        assert!(scene.step() > 0.0 && scene.step().is_finite() && scene.seconds().is_finite());
    }
});
