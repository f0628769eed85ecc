//! Tables of measurements, as labs save them.

use pliant::{Marker, Measurements, Readings};
use proptest::prelude::*;

#[test]
fn a_table_reads_the_same_however_a_lab_saves_it() {
    let expected = Readings::StressStrain(vec![[0.01, 1250.5], [0.025, -3000.0]]);
    let clean = "strain,stress\n0.01,1250.5\n0.025,-3000\n";
    let utf16 =
        |unit: fn(u16) -> [u8; 2]| "\u{feff}".encode_utf16().chain(clean.encode_utf16()).flat_map(unit);
    let mut files: Vec<Vec<u8>> = vec![utf16(u16::to_le_bytes).collect(), utf16(u16::to_be_bytes).collect()];
    files.push("strain (µm/m);stress (N/m²)\n10000;1250,5\n25000;-3000".into());
    files.push(b"Pr\xfcfer;A\nstrain;T (\xb0C);stress\n0,01;20;1250,5\n0,025;\xb1;-3000".to_vec());
    let texts = [
        clean,
        "\u{feff}STRAIN,STRESS (KPA)\r\n\r\n0.01,1.2505\r\n,\r\n0.025,-3\r\n\r\n",
        "Stress, strain\nOperator;A \"B\nSpeed;5\n\nStrain [%];Stress [kPa]\r1;1,2505\r2,5;−3\r",
        "sep=;\nstrain;stress;\n0,01;1.250,5;\n0,025;-3.000;\n",
        "Time\tTensile strain\tTensile stress\n(s)\t(mm/mm)\t(MPa)\n1\t0,01\t1,2505E-03\n2\t0,025\t-3e-3\n",
        "# strain  stress (Pa)\n 0.01  1250.5\n# paused\n .025  -3000.\n",
        "\"stress_kPa\",note,\"strain %\"\n\"1.2505\",\"two\nlines\",1\n-3,,2.5\nEnd of test\n",
        "True strain,Engineering strain,Lateral strain,stress in Pa\n9,0.01,9,\"1,250.5\"\n9,0.025,9,\"-3,000\"",
        "n|strain|stress / Pa\n1|1%|1 250.5\nn|strain|stress / Pa\n2|2.5 %|-3000\n3|0.03|NaN\nMean|0.02|7\n",
    ];
    files.extend(texts.map(|text| text.as_bytes().to_vec()));
    for file in files {
        let text = String::from_utf8_lossy(&file);
        assert_eq!(Measurements::from_bytes(&file).expect(&text).readings(), &expected, "{text}");
    }
}

#[test]
fn a_code_page_is_refused_where_it_could_change_a_reading() {
    let files: [&[u8]; 5] = [
        b"strain (\xb5m/m);stress (N/m\xb2)\n10000;1250,5",
        b"x,y,ux \xb5m,uy\n0,0,1,1",
        b"depth,force\n\xb5m,\xb5N\n1,2",
        b"depth,force\n\x961,\x962\n1,2",
        b"x,y,ux,case\n0,0,1,\xe9",
    ];
    for file in files {
        let message = Measurements::from_bytes(file).unwrap_err().to_string();
        assert!(message.contains("is not Unicode text; save the table as CSV in UTF-8"), "{message}");
    }
}

#[test]
fn what_is_doubtful_is_refused_with_its_line_and_its_cause() {
    for (text, words) in [
        ("depth,force\n\n\n0,5,1,5\n", "line 4: this row has 4 cells"),
        ("depth;force\n1,250;2\n", "line 2: in `1,250` the mark may"),
        ("depth;force\n0,5;2\n1;1.250\n", "line 3: in `1.250` the mark may"),
        ("depth;force\n0,5;2\n0.6;3\n", "line 3: `0.6` has another decimal mark"),
        ("depth,force\n1,2\n2,1O\n", "line 3: `1O` under `force` is not a number"),
        ("depth,force\n1,2\n2,5-\n", "line 3: `5-` under `force` is not a number"),
        ("depth,force\n1,1e999\n", "line 2: `1e999` under `force` is above"),
        ("depth,force\n1,2\n3", "line 3: this row has 1 cells"),
        ("depth (mm),force\n1 cm,2\n", "line 2: `1 cm` under `depth (mm)` has another unit"),
        ("depth,force (mn)\n1,2\n", "line 1: `force (mn)`: unknown unit"),
        ("depth,force\n(mm),(Nn)\n1,2\n", "unknown unit `Nn`"),
        ("depth,force,Force\n1,2,3\n", "line 1: the columns `force` and `Force`"),
        ("depth,force,note\n1,2,\"a\n3,4,b\n", "line 2: a quotation mark"),
        ("depth,force\n1,2\nforce,depth\n3,4\n", "line 3: a second, different table"),
        ("x (mm),y (mm),ux\n1,2,3\n", "has a unit, but `ux` has none"),
        ("x,y,ux\n1,,3\n", "line 2: this marker has no `y`"),
        ("title\nx,y,z,u,v,w\n1,2,3,4,5,6\n", "line 2: of these titles only"),
        ("1,2\n3,4\n", "no header"),
        ("depth,force\n", "no row of numbers"),
    ] {
        let message = text.parse::<Measurements>().expect_err(text).to_string();
        assert!(message.contains(words), "{text}: {message}");
    }
}

#[test]
fn written_markers_read_back_with_their_gaps_and_their_cases_as_text() {
    let mut markers = vec![Marker::new([0.1, 1.234, -1e-9], [1.0 / 3.0, 2e20f64.recip(), 0.0]); 2];
    (markers[0].case, markers[1].case) = (Some("=1+1, \"a\"b".into()), Some("max".into()));
    markers[1].displacement[0] = None;
    let (readings, folder) = (Readings::Markers(markers), tempfile::tempdir().unwrap());
    let path = folder.path().join("markers.csv");
    Measurements::new(readings.clone()).unwrap().write(&path).unwrap();
    assert!(std::fs::read_to_string(&path).unwrap().contains("\"'=1+1"));
    assert_eq!(Measurements::from_file(&path).unwrap().readings(), &readings);
}

#[test]
fn noise_has_the_size_that_is_asked_for_and_follows_its_seed() {
    let clean = Measurements::new(Readings::Indentation(vec![[1.0, 3.0]; 10_000])).unwrap();
    let noisy = |seed| clean.with_noise(0.1, seed).unwrap().readings().clone();
    let Readings::Indentation(points) = noisy(1) else { unreachable!() };
    let deviation = (points.iter().map(|point| (point[1] - 3.0).powi(2)).sum::<f64>() / 1e4).sqrt();
    assert!((deviation / 0.3 - 1.0).abs() < 0.03, "{deviation}");
    assert!(noisy(1) == noisy(1) && noisy(1) != noisy(2));
    assert!(clean.with_noise(f64::NAN, 0).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_rows_give_finite_readings_or_an_error(rows in "[-−0-9.,;e%\"' \t\r\nµm()]{0,60}", mark in "[,; \t]") {
        if let Ok(read) = format!("depth{mark}force\n{rows}").parse::<Measurements>() {
            prop_assert!(Measurements::new(read.readings().clone()).is_ok());
        }
    }
}
