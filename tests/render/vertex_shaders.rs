//! Nothing that a mesh's vertex shader writes may depend on the view, but for `gl_Position`. Mesa's
//! Intel and Adreno drivers run it once for all views only if that holds.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;
use std::process::Command;

use super::support::output_of;

/// The locations of the outputs that anything derived from `gl_ViewIndex` reaches.
fn view_dependent_outputs(source: &Path) -> BTreeSet<u32> {
    let mut glslc = Command::new("glslc");
    let assembly =
        output_of(glslc.args(["--target-env=vulkan1.1", "-O", "-S", "-o", "-"]).arg(source));
    let lines: Vec<Vec<&str>> =
        assembly.lines().map(|line| line.split_whitespace().collect()).collect();
    let (mut tainted, mut locations, mut bases) = (HashSet::new(), HashMap::new(), HashMap::new());
    // Twice, for what a loop carries round. The optimiser has inlined every call.
    let (mut merge, mut divergent_until) = ("", Vec::new());
    for line in lines.iter().chain(&lines) {
        let uses_view = line.iter().any(|word| tainted.contains(word));
        match line[..] {
            ["OpDecorate", id, "BuiltIn", "ViewIndex"] => drop(tainted.insert(id)),
            ["OpDecorate", id, "Location", number] => drop(locations.insert(id, number)),
            [_, "=", "OpFunctionCall", ..] => panic!("{source:?} calls a function"),
            ["OpSelectionMerge" | "OpLoopMerge", label, ..] => merge = label,
            ["OpBranchConditional" | "OpSwitch", ..] if uses_view => divergent_until.push(merge),
            // What is merged after such a branch names the blocks within it.
            [label, "=", "OpLabel"] => {
                divergent_until.retain(|&until| until != label);
                tainted.extend(divergent_until.first().map(|_| label));
            }
            ["OpStore", pointer, ..] if uses_view || !divergent_until.is_empty() => {
                tainted.insert(*bases.get(pointer).unwrap_or(&pointer));
            }
            [id, "=", operation, ..] => {
                if operation.ends_with("AccessChain") {
                    bases.insert(id, *bases.get(line[4]).unwrap_or(&line[4]));
                }
                tainted.extend(uses_view.then_some(id));
            }
            _ => {}
        }
    }
    tainted.iter().filter_map(|id| Some(locations.get(id)?.parse().unwrap())).collect()
}

#[test]
fn only_the_position_depends_on_the_view() {
    for name in ["mesh", "mesh_deformed", "shadow", "shadow_deformed"] {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("shaders/{name}.vert"));
        assert_eq!(view_dependent_outputs(&path), BTreeSet::new(), "in {path:?}");
    }
}

#[test]
fn a_dependence_is_found_through_an_index_a_branch_or_a_store() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bad.vert");
    let source = "#version 450
        #extension GL_EXT_multiview : require
        layout(binding = 0) uniform Eyes { vec4 eyes[2]; };
        layout(location = 0) out vec4 good;
        layout(location = 1) out vec4 indexed;
        layout(location = 2) out vec4 merged;
        layout(location = 3) out vec4 stored;
        void main() {
            gl_Position = eyes[gl_ViewIndex];
            indexed.y = 2.0 * gl_Position.x;
            vec4 value = vec4(1.0);
            if (gl_ViewIndex == 1) { value = eyes[0]; stored = vec4(1.0); }
            merged = value;
            good = eyes[1];
        }";
    std::fs::write(&path, source).unwrap();
    assert_eq!(view_dependent_outputs(&path), BTreeSet::from([1, 2, 3]));
}
