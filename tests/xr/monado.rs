//! A private Monado with a simulated headset, whose compositor is a window to photograph.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;
use wheatstone::glam::{UVec2, uvec2};

use super::remote::Devices;
use super::support::{Pixels, output_of};
use super::xvfb::{Running, Xvfb};

const DEBIAN13: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/.ci/debian13");
pub const API_LAYERS: &str = "usr/share/openxr/1/api_layers/explicit.d";
/// Half the simulated display, with the left eye on the left.
pub const COMPOSITOR: UVec2 = uvec2(960, 540);
/// The remote driver's, in a network of its own.
const PORT: u16 = 4242;

pub fn in_debian13(path: &str) -> PathBuf {
    Path::new(output_of(Command::new(DEBIAN13).arg("root")).trim()).join(path)
}

/// A program on Debian 13, whose runtime is the Monado in `folder`, be it running or not.
pub fn client(folder: &TempDir, program: impl AsRef<Path>) -> Command {
    let mut command = Command::new(DEBIAN13);
    command.arg("lavapipe").arg(program.as_ref()).current_dir(folder);
    command.envs(["XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"].map(|name| (name, folder.path())));
    command
        .env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"))
        // Or it would be looked for in that other cache folder.
        .env("WHEATSTONE_DEBIAN13", in_debian13("."))
        .env("XR_RUNTIME_JSON", in_debian13("usr/share/openxr/1/openxr_monado.json"))
        .env("XR_API_LAYER_PATH", in_debian13(API_LAYERS))
        .env_remove("DISPLAY")
        .env_remove("WAYLAND_DISPLAY");
    command
}

/// `wheatstone play --xr`, under OpenXR's and Vulkan's validation.
pub fn play(folder: &TempDir, arguments: &str) -> Command {
    let mut command = client(folder, env!("CARGO_BIN_EXE_wheatstone"));
    command.args(["play", "--xr", "--validate"]).args(arguments.split_whitespace());
    command.env("WHEATSTONE_LOG", "wheatstone=info");
    command
}

/// `command` in a network namespace that has only a loopback interface. The remote driver listens
/// on every interface, and has no setting for that.
fn cut_off(command: &Command) -> Command {
    let mut outer = Command::new("unshare");
    outer.args(["--map-root-user", "--net", "sh", "-c"]);
    outer.args([r#"PATH=$PATH:/usr/sbin ip link set lo up && exec "$@""#, "sh"]);
    outer.arg(command.get_program()).args(command.get_args());
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => outer.env(name, value),
            None => outer.env_remove(name),
        };
    }
    outer
}

/// A program in the service's network, which passes its input on to the remote driver.
fn relay_to(service: &Running) -> Child {
    let network = |process: &str| std::fs::read_link(format!("/proc/{process}/ns/net")).unwrap();
    let service = service.id().to_string();
    assert_ne!(network(&service), network("self"), "the remote driver is open to the network");
    let mut relay = Command::new("nsenter");
    relay.args(["--target", &service, "--user", "--net", "--preserve-credentials", "bash", "-c"]);
    relay.arg(format!("exec cat >/dev/tcp/127.0.0.1/{PORT}"));
    relay.stdin(Stdio::piped()).spawn().unwrap()
}

pub struct Monado {
    pub service: Running,
    pub display: Xvfb,
    pub folder: TempDir,
    relay: Child,
}

impl Monado {
    /// With Monado's remote driver, through which a test moves the head and presses buttons.
    pub fn start() -> Self {
        let (folder, display) = (tempfile::tempdir().unwrap(), Xvfb::start(COMPOSITOR));
        let config = serde_json::json!({
            "active": "remote",
            "remote": { "version": 0, "port": PORT, "view_count": 2 },
        });
        std::fs::create_dir(folder.path().join("monado")).unwrap();
        std::fs::write(folder.path().join("monado/config_v0.json"), config.to_string()).unwrap();
        let mut service = cut_off(&client(&folder, in_debian13("usr/bin/monado-service")));
        display.show(&mut service).envs([
            ("XRT_NO_STDIN", "1"),
            ("XRT_COMPOSITOR_FORCE_XCB", "1"),
            ("XRT_COMPOSITOR_SCALE_PERCENTAGE", "50"),
        ]);
        let mut service = Running::start(&mut service);
        service.wait_to_read("The Monado service has started", 1);
        service.wait_to_read(&format!("Listening on port '{PORT}'"), 1);
        let mut monado = Self { relay: relay_to(&service), service, display, folder };
        monado.set(&Devices::default());
        monado
    }

    pub fn set(&mut self, devices: &Devices) {
        self.relay.stdin.as_ref().unwrap().write_all(&devices.packet()).unwrap();
    }

    pub fn play(&self, arguments: &str) -> Running {
        Running::start(&mut play(&self.folder, arguments))
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.folder.path().join(name), text).unwrap();
    }

    #[track_caller]
    pub fn wait_to_see(
        &self,
        program: &mut Running,
        what: &str,
        is_there: impl Fn(&[Pixels; 2]) -> bool,
    ) {
        self.display.wait_to_see(program, what, COMPOSITOR, |screen| is_there(&screen.halves()));
    }
}

impl Drop for Monado {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        let _ = self.relay.wait();
    }
}

/// Interrupts the program, which ends with 0 only if validation found nothing and nothing leaked.
#[track_caller]
pub fn quit(mut program: Running) -> String {
    program.signal("INT");
    assert!(program.wait_for_exit().success(), "{}", program.log());
    // Monado breaks no rule of its own, so an error inside it comes from what it was handed.
    for words in ["VALID_ERROR", "in the headset's runtime"] {
        assert!(!program.log().contains(words), "{}", program.log());
    }
    program.log()
}
