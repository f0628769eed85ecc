//! `bake` for a chip: its boards, and its C header.

use super::{BLOCK, command, folder_with, json, pliant};

#[test]
fn a_board_has_its_makers_memory_and_clock() {
    let folder = folder_with(&format!("step = '3 ms'\n{BLOCK}"));
    for (name, megahertz, ram, flash) in [
        ("rp2040", 133, 264, 2048),
        ("rp2350", 150, 520, 4096),
        ("stm32g4", 170, 128, 512),
        ("teensy4", 600, 1024, 7936),
        ("cortex-m0", 16, 16, 256),
        ("cortex-m33,96,300KB,2MB", 96, 300, 2048),
    ] {
        let board = json(&folder, &format!("bake scene.toml --out a.pliant --board {name}"))["board"].take();
        assert_eq!(board["name"], name);
        assert_eq!([&board["ram"]["has"], &board["flash"]["has"]], [ram * 1024, flash * 1024]);
        assert_eq!(board["instructions"]["has"], megahertz * 2000, "3 ms at 1.5 cycles each");
    }
}

/// The figures are those of `examples/firmware/run` and of `examples/c/firmware/run`, emulated.
#[test]
fn a_reduced_body_is_not_said_to_need_less_than_its_firmware_takes() {
    let needs = |scene: &str, flags: &str| {
        let folder = folder_with(scene);
        let summary = json(&folder, &format!("bake scene.toml {flags}"));
        let [flash, instructions] =
            ["flash", "instructions"].map(|key| summary["board"][key]["needs"].as_u64().unwrap());
        [flash - summary["flash"].as_u64().unwrap(), instructions]
    };
    let prop = "collider = [{ shape = { plane = [0, 1, 0] } }]
                [[body]]
                shape = { box = [0.2, 0.1, 0.1] }
                position = [0, 0.3, 0]
                spin = [1, 2, 3]
                model = 'fem'
                young = 5e4
                cell = 0.034
                reduce = true";
    let [code, instructions] = needs(prop, "--board stm32g4 --out a.pliant");
    assert!(code >= 232_020 && instructions >= 28_345_718, "{code}, {instructions}");

    let organ = "body = [{ shape = { box = [0.1, 0.04, 0.08] }, model = 'fem', young = 6e4, cell = 0.04, reduce = true }]
                 pin = [{ region = { min = [-1, -1, -1], max = [1, -0.0199, 1] } }]
                 tool = { radius = 0.008 }";
    let [code, _] = needs(organ, "--number fixed --board cortex-m0plus,133,32KB,128KB --out a.h");
    assert!(code >= 77_024, "{code}");
}

#[test]
fn a_bad_board_is_refused_with_the_cure() {
    let folder = folder_with(BLOCK);
    for (board, words) in [
        ("pico", "rp2040"),
        ("cortex-m33,150,520KB", "CORE,MHZ,RAM,FLASH"),
        ("z80,4,64KB,1MB", "cortex-m7"),
        ("cortex-m33,0,520KB,4MB", "the clock"),
        ("cortex-m33,nan,520KB,4MB", "the clock"),
        ("cortex-m33,150,520,4MB", "the RAM"),
        ("cortex-m33,150,520KB,99999999999MB", "the flash"),
    ] {
        let output = pliant(&folder, &format!("bake scene.toml --out a.pliant --board {board}"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(words), "{board}: {message}");
    }
    assert!(!folder.path().join("a.pliant").exists());
}

#[test]
fn a_header_holds_the_models_bytes_and_its_arena_size() {
    let folder = folder_with(BLOCK);
    json(&folder, "bake scene.toml --out block.pliant");
    json(&folder, "bake scene.toml --out block.h");
    let model = pliant::Baked::from_file(folder.path().join("block.pliant")).unwrap();
    let text = std::fs::read_to_string(folder.path().join("block.h")).unwrap();
    let array = text.split(['{', '}']).nth(1).unwrap();
    let bytes = array.split_whitespace().map(|byte| u8::from_str_radix(&byte[2..4], 16).unwrap());
    assert!(bytes.eq(model.bytes().iter().copied()));
    assert!(text.contains(&format!("#define BLOCK_ARENA_SIZE {}\n", model.header().arena_size())));
}

#[test]
fn any_name_of_a_header_gives_an_identifier() {
    let folder = folder_with(BLOCK);
    for (file, array) in [
        ("My Liver (v2).H", "my_liver_v2_model"),
        ("3d-ring.h", "baked_3d_ring_model"),
        ("肝臓.h", "baked_model"),
        ("int.h", "int_model"),
        ("a\n#error b.h", "a_error_b_model"),
    ] {
        assert!(command(folder.path(), "bake scene.toml --out").arg(file).output().unwrap().status.success());
        let text = std::fs::read_to_string(folder.path().join(file)).unwrap();
        assert!(text.contains(&format!("unsigned char {array}[")), "{file}");
        assert!(text.is_ascii() && !text.contains("#error"), "{file}");
    }
}
