//! `pliant plan`.

use serde_json::Value;

use super::{folder_with, json, pliant};

const TWO_WAYS: &str = include_str!("../../../examples/scenes/two_ways.toml");

#[test]
fn plan_writes_a_model_that_run_follows_to_the_same_bits() {
    let folder = folder_with(TWO_WAYS);
    let planned = json(&folder, "plan scene.toml --out path.pliant --out end.png");
    assert!(planned["plans"][0]["reached"] == true && planned["planning_seconds"].is_f64());
    assert_eq!(
        planned["plans"][0]["path"].as_array().unwrap().last().unwrap(),
        &serde_json::json!([1.0, 0.0])
    );
    assert_eq!(json(&folder, "run path.pliant")["hash"], planned["hash"]);
    assert!(std::fs::read(folder.path().join("end.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn plan_exits_with_1_where_there_is_no_way_and_with_2_for_a_buried_waypoint() {
    let shut = TWO_WAYS.replace("max = [1.2, 1]", "max = [1.2, 0.5]").replace("[0.5, 0.33]", "[0.5, 0.2]");
    let folder = folder_with(&shut.replace("[1.2, 0.5]", "[1.2, 0.4]"));
    let output = pliant(&folder, "plan scene.toml --json --out path.pliant");
    assert_eq!(output.status.code(), Some(1));
    assert!(serde_json::from_slice::<Value>(&output.stdout).unwrap()["plans"][0]["reached"] == false);
    assert!(
        String::from_utf8_lossy(&output.stderr).contains("no way")
            && !folder.path().join("path.pliant").exists()
    );

    let output = pliant(&folder_with(&TWO_WAYS.replace("[[1, 0]]", "[[0.5, 0.3]]")), "plan scene.toml");
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("is inside collider `upper wall`"));
}
