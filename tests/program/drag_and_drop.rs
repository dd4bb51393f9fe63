//! Dropping a file as a file manager does, by the XDND protocol.

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::*;
use x11rb::wrapper::ConnectionExt as _;

use super::display::Display;

const VERSION_5: u32 = 5 << 24;

pub fn drop_file(display: &Display, name: &str) {
    let (x, screen) = x11rb::connect(Some(&display.name)).unwrap();
    let atom = |name: &str| x.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom;
    let (source, target) = (x.generate_id().unwrap(), display.window.parse().unwrap());
    let root = x.setup().roots[screen].root;
    x.create_window(
        0,
        source,
        root,
        0,
        0,
        1,
        1,
        0,
        WindowClass::INPUT_ONLY,
        0,
        &Default::default(),
    )
    .unwrap();
    x.set_selection_owner(source, atom("XdndSelection"), x11rb::CURRENT_TIME).unwrap();
    let send = |message: &str, [a, b, c, d]: [u32; 4]| {
        let event = ClientMessageEvent::new(32, target, atom(message), [source, a, b, c, d]);
        x.send_event(false, target, EventMask::NO_EVENT, event).unwrap().check().unwrap();
    };

    send("XdndEnter", [VERSION_5, atom("text/uri-list"), 0, 0]);
    send("XdndPosition", [0, 0, 0, atom("XdndActionCopy")]);
    let SelectionRequestEvent { time, requestor, selection, target, property, .. } = display
        .eventually("the window to ask for the file", || match x.poll_for_event().unwrap() {
            Some(Event::SelectionRequest(request)) => Some(request),
            _ => None,
        });
    let list = format!("file://{}\r\n", display.folder.path().join(name).display());
    x.change_property8(PropMode::REPLACE, requestor, property, target, list.as_bytes()).unwrap();
    let answer = SelectionNotifyEvent {
        response_type: SELECTION_NOTIFY_EVENT,
        sequence: 0,
        time,
        requestor,
        selection,
        target,
        property,
    };
    x.send_event(false, requestor, EventMask::NO_EVENT, answer).unwrap();
    send("XdndDrop", [0; 4]);
    let finished = atom("XdndFinished");
    display.eventually("the window to take the file", || matches!(x.poll_for_event().unwrap(), Some(Event::ClientMessage(message)) if message.type_ == finished).then_some(()));
}
