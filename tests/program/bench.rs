//! What the benchmark reports. Nothing here depends on how fast anything is.

use serde_json::{Value, json};

use super::support::*;
use super::*;

const QUICK: &str = "bench --validate --size 96x54 --scale 0.05 --frames 1";

fn report(command: &mut Command) -> Value {
    serde_json::from_str(&output_of(command.arg("--json"))).unwrap()
}

fn ratio<'a>(report: &'a Value, name: &str) -> &'a Value {
    &report["ratios"].as_array().unwrap().iter().find(|ratio| ratio["name"] == name).expect(name)["value"]
}

fn result<'a>(report: &'a Value, workload: &str, technique: &str) -> &'a Value {
    let mut results = report["results"].as_array().unwrap().iter();
    results.find(|it| it["workload"] == workload && it["technique"] == technique).expect(workload)
}

#[test]
fn every_workload_is_timed_by_every_technique_and_they_draw_the_same() {
    let workloads = "draws,vertices,skinned,fragments,mono-video,stereo-video,flat,room";
    let arguments = format!("{QUICK} --device {SWIFTSHADER} --workload {workloads}");
    let report = report(&mut wheatstone_in(".", &arguments));
    assert!(report["device"].as_str().unwrap().contains("SwiftShader"));
    assert_eq!((&report["version"], &report["workaround"]), (&json!(1), &json!("none")));
    let mut results = report["results"].as_array().unwrap().iter();
    for workload in workloads.split(',') {
        for (technique, eye_passes) in
            [("multiview", 1), ("two-pass", 2), ("msvr", 2), ("instanced", 1)]
        {
            let result = results.next().unwrap();
            assert_eq!(
                (&result["workload"], &result["technique"]),
                (&json!(workload), &json!(technique))
            );
            let [cpu, gpu, frame] = ["cpu_ms", "gpu_ms", "frame_ms"]
                .map(|time| result[time]["median"].as_f64().unwrap());
            assert!(0.0 < cpu && cpu < frame && 0.0 < gpu && gpu < frame, "{result}");
            assert!(frame <= result["frame_ms"]["p99"].as_f64().unwrap());
            assert!(result["throughput_ms"]["median"].as_f64().unwrap() > 0.0);
            assert!(["cpu", "gpu", "both"].contains(&result["limit"].as_str().unwrap()));
            if workload == "draws" {
                assert_eq!(
                    (&result["draws"], &result["triangles"]),
                    (
                        &json!(100 * eye_passes + 1),
                        &json!(if technique == "multiview" { 1201 } else { 2401 })
                    )
                );
            }
        }
        assert!(ratio(&report, &format!("{workload}: multiview / instanced")).is_object());
        for measure in ["", ", CPU time", ", GPU time", ", throughput"] {
            let name = format!("{workload}: multiview / two-pass{measure}");
            assert!(ratio(&report, &name)["median"].as_f64().unwrap() > 0.0);
        }
    }
    assert!(ratio(&report, "draws: msvr / two-pass").is_object());
}

#[test]
fn multiview_records_each_draw_once_for_any_number_of_views() {
    let folder = tempfile::tempdir().unwrap();
    let arguments =
        format!("{QUICK} --device {LAVAPIPE} --workload draws,views --views 3 -o r.svg -o r.html");
    let report = report(&mut wheatstone_in(&folder, &arguments));
    assert_eq!(report["settings"]["views"], 3);
    let sweep = [1, 2, 3, 4, 6].map(|views| (format!("views-{views}"), views, 50));
    for (workload, views, objects) in [("draws".into(), 3, 100)].into_iter().chain(sweep) {
        for (technique, passes) in [("multiview", 1), ("instanced", 1), ("two-pass", views)] {
            let result = result(&report, &workload, technique);
            assert_eq!([&result["views"], &result["draws"]], [views, objects * passes + 1]);
        }
        for rival in ["two-pass", "instanced"] {
            assert!(ratio(&report, &format!("{workload}: multiview / {rival}")).is_object());
        }
    }
    for name in ["r.svg", "r.html"] {
        let text = std::fs::read_to_string(folder.path().join(name)).unwrap();
        assert!(text.contains("as views grow") && text.matches("<circle").count() >= 5, "{text}");
    }
    let (code, message) = failure_of(&mut wheatstone_in(".", "bench --views 4 --foveation inset"));
    assert!(code == 2 && message.contains("for two views"), "{message}");
}

#[test]
fn shadows_foveation_and_the_lit_room_draw_the_same_in_one_pass_as_in_several() {
    let workloads = "lit-room,cube-shadows,cascades,foveation";
    let arguments = format!(
        "{QUICK} --device {LAVAPIPE} --technique multiview,two-pass --workload {workloads}"
    );
    let report = report(&mut wheatstone_in(".", &arguments));
    for workload in workloads.split(',') {
        assert!(ratio(&report, &format!("{workload}: multiview / two-pass")).is_object());
    }
    assert!(ratio(&report, "foveation: foveated / not").is_object());

    // Beside its 50 balls, a frame draws the floor and the composite. Separate passes are culled.
    for (workload, views) in [("cube-shadows", 6), ("cascades", 4)] {
        let [together, apart] = ["multiview", "two-pass"]
            .map(|technique| result(&report, workload, technique)["draws"].as_u64().unwrap());
        assert!((40..=52).contains(&together), "{workload}: {together}");
        assert!((together + 2..together * views * 3 / 4).contains(&apart), "{workload}: {apart}");
    }
}

#[test]
fn a_quick_run_opens_with_a_score_whose_work_no_flag_changes() {
    let arguments =
        format!("bench --quick --size 32x18 --scale 0.01 --frames 1 --device {LAVAPIPE}");
    let report = report(&mut wheatstone_in(".", &arguments));
    let (score, answer) = (&report["score"], report["answer"].as_array().unwrap());
    let parts = score["parts"].as_array().unwrap();
    // If the work changes, so must the version.
    let work: Vec<_> =
        parts.iter().map(|it| [&it["name"], &it["draws"], &it["triangles"]]).collect();
    assert_eq!(
        json!([score["version"], work]),
        json!([
            1,
            [
                ["draws", 10_001, 120_001],
                ["vertices", 2, 960_001],
                ["skinned", 2, 480_001],
                ["fragments", 2, 11]
            ]
        ])
    );
    let rates = parts.iter().map(|part| part["frames_a_second"]["median"].as_f64().unwrap());
    let points = 100.0 * (rates.map(f64::ln).sum::<f64>() / 4.0).exp();
    assert!(answer[0].as_str().unwrap().starts_with(&format!("Score: {points:.0} (version 1")));
    assert!(
        answer[2].as_str().unwrap().starts_with("  CPU time to record many draws: not settled")
    );
}

#[test]
fn a_workload_is_sized_to_the_device_and_a_second_run_reuses_the_size() {
    let folder = tempfile::tempdir().unwrap();
    let bench = "bench --workload fragments --technique multiview --frames 1 --duration 0.01";
    let first = report(&mut wheatstone_in(&folder, &format!("{bench} --size 128x72 -o a.json")));
    let size = &first["sizes"][0];
    assert!(["fitted", "capped"].contains(&size["chosen"].as_str().unwrap()), "{size}");
    let layers = (4.0 * size["scale"].as_f64().unwrap()).ceil() as u64;
    assert!(first["results"][0]["triangles"].as_u64().unwrap() > 2 * layers);

    let second = report(&mut wheatstone_in(&folder, &format!("{bench} --sizes-from a.json")));
    assert_eq!(second["sizes"][0]["chosen"], "reused");
    assert_eq!(second["settings"], first["settings"]);
    assert_eq!(second["results"][0]["triangles"], first["results"][0]["triangles"]);

    let mut absurd = first.clone();
    absurd["sizes"][0]["scale"] = json!(1e9);
    std::fs::write(folder.path().join("b.json"), absurd.to_string()).unwrap();
    let (_, message) =
        failure_of(&mut wheatstone_in(&folder, &format!("{bench} --sizes-from b.json")));
    assert!(message.contains("b.json") && message.contains("to 400"), "{message}");
}

#[test]
fn a_model_is_measured_against_a_headset_and_the_answer_comes_first() {
    let model = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/models/stereoscope.glb");
    let arguments = format!("{QUICK} --preset headset --technique multiview,two-pass --scene");
    let table = output_of(wheatstone_in(".", &arguments).arg(model));
    let lines: Vec<_> = table.lines().collect();
    assert!(lines[0].starts_with("Against two passes, multiview"), "{table}");
    assert!(lines[1].contains("in your scene") && lines[2].ends_with(" 90."), "{table}");
    assert!(table.contains("96x54 an eye, scale 0.05, MSAA 4"), "{table}");
}

#[test]
fn the_minimal_baseline_draws_what_the_renderer_does() {
    for options in [format!("--device {LAVAPIPE}"), format!("--device {SWIFTSHADER} --msaa 4")] {
        let report =
            report(&mut wheatstone_in(".", &format!("{QUICK} --workload overhead {options}")));
        assert!(ratio(&report, "overhead: multiview / minimal raw ash").is_object(), "{options}");
    }
}

#[test]
fn no_ratio_is_given_for_pictures_that_differ() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("near.toml"), "[stereo]\ninteraxial = 0.3\n[[canvas]]\nsource = 'input'\nposition = [0, 0, -1.5]\nwidth = 1").unwrap();
    let arguments =
        format!("{QUICK} --scene near.toml --technique multiview,two-pass,msvr,msvr-uncorrected");
    let report = report(&mut wheatstone_in(&folder, &arguments));
    assert!(ratio(&report, "scene: msvr / two-pass").is_object());
    assert!(ratio(&report, "scene: msvr-uncorrected / two-pass").is_null());
}

#[test]
fn each_format_names_its_conditions_and_keeps_a_name_as_text() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("<a>&\"b\".toml"), "").unwrap();
    let arguments =
        format!("{QUICK} --device {LAVAPIPE} --scene <a>&\"b\".toml -o r.json -o r.csv -o r.svg");
    let table = output_of(&mut wheatstone_in(&folder, &arguments));
    let [json, csv, svg] = ["r.json", "r.csv", "r.svg"]
        .map(|name| std::fs::read_to_string(folder.path().join(name)).unwrap());
    for text in [&table, &json, &csv, &svg] {
        assert!(
            ["llvmpipe", "Mesa", "96", "workaround", "two-pass"]
                .iter()
                .all(|word| text.contains(word)),
            "{text}"
        );
    }
    assert!(svg.contains("&lt;a&gt;&amp;") && csv.contains("<a>&\"\"b\"\".toml\""));
    assert_eq!(csv.lines().count(), 5);
    assert!(
        output_of(&mut wheatstone_in(&folder, "bench --compare r.json r.json"))
            .contains("too few frames")
    );
}

/// A report as version 1 wrote it, which every later version must read.
fn version_1(frame_medians: [f64; 3]) -> String {
    let time = |median: f64, spread: f64| json!({"median": median, "p99": median + 9.0, "p25": median - spread, "p75": median + spread});
    let results = ["draws", "vertices", "room"].into_iter().zip(frame_medians).zip([0.2, 3.0, 0.01]).map(|((workload, median), spread)| {
        json!({
            "workload": workload, "technique": "multiview", "frames": 50, "prepare_ms": time(1.0, 0.1), "cpu_ms": time(1.0, 0.1),
            "gpu_ms": null, "frame_ms": time(median, spread), "passes": [], "memory_bytes": 1, "draws": 1, "triangles": 1, "note": null,
        })
    });
    let settings = json!({"size": [640, 360], "scale": 1.0, "msaa": 1, "validation": false, "optimised": true, "scene": null});
    let ratios = json!([{"name": "room / flat", "value": {"median": 2.0, "low": 1.9, "high": 2.1, "samples": 50}}]);
    json!({
        "version": 1, "program": "wheatstone 0.1.0", "device": "a GPU", "driver": "1", "software": false, "workaround": "none",
        "settings": settings, "results": results.collect::<Vec<_>>(), "ratios": ratios,
    })
    .to_string()
}

#[test]
fn comparing_reports_tells_only_what_is_beyond_the_noise() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("a.json", &version_1([10.0, 10.0, 10.0]));
    write("b.json", &format!("\u{feff}{}", version_1([12.0, 12.0, 10.2])));
    let changes = output_of(&mut wheatstone_in(&folder, "bench --compare a.json b.json"));
    assert!(
        changes.lines().any(|line| line.starts_with("draws") && line.ends_with("+20%, slower")),
        "{changes}"
    );
    let is_open = |line: &str| line.starts_with("vertices") && line.contains("+20%, not settled");
    assert!(
        changes.lines().any(is_open) && changes.contains("4 times differ by under 5%"),
        "{changes}"
    );

    for (text, cause) in [
        ("", "EOF"),
        ("[]", "no version"),
        ("{\"version\": 2}", "version 2"),
        ("{\"version\": 1}", "missing field"),
    ] {
        write("bad.json", text);
        let (code, message) =
            failure_of(&mut wheatstone_in(&folder, "bench --compare a.json bad.json"));
        assert!(code == 1 && message.contains("bad.json") && message.contains(cause), "{message}");
    }
}

#[test]
fn several_reports_share_a_page_on_which_their_names_stay_text() {
    let folder = tempfile::tempdir().unwrap();
    let mut marked_up = version_1([12.0, 12.0, 12.0]);
    for name in ["a GPU", "wheatstone 0.1.0", "vertices", "room / flat", "none"] {
        marked_up = marked_up.replace(name, "<i>&\\u001b");
    }
    std::fs::write(folder.path().join("a.json"), version_1([10.0, 10.0, 10.0])).unwrap();
    std::fs::write(folder.path().join("<i>.json"), marked_up).unwrap();
    for reports in ["<i>.json", "a.json <i>.json a.json"] {
        let arguments = format!("bench --compare {reports} -o page.html");
        let said = output_of(&mut wheatstone_in(&folder, &arguments));
        let page = std::fs::read_to_string(folder.path().join("page.html")).unwrap();
        assert!(said.contains("<i>&") && !said.contains('\u{1b}'), "{said}");
        assert!(page.contains("&lt;i&gt;.json") && page.contains("&lt;i&gt;&amp;"), "{page}");
        assert!(["<i>", "\u{1b}", "<script", "src=", "href="].iter().all(|it| !page.contains(it)));
        assert_eq!(page.matches("<section").count(), reports.split(' ').count());
        assert!(page.contains(">12.00 ms<") && page.contains("2.00 (1.90-2.10)"), "{page}");
    }
    let (code, message) =
        failure_of(&mut wheatstone_in(&folder, "bench --compare a.json -o a.json"));
    assert!(code == 2 && message.contains("must end in .html"), "{message}");
}

#[test]
fn an_8k_upload_is_timed_with_staging_and_without() {
    let report =
        report(&mut wheatstone_in(".", &format!("{QUICK} --device {LAVAPIPE} --workload upload")));
    for (bits, how) in [(8, "staged ahead"), (10, "not staged")] {
        let name = format!("upload: 8K at {bits} bits, {how} / memcpy");
        assert!(ratio(&report, &name)["median"].as_f64().unwrap() > 0.0);
    }
}
