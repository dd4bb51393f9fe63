//! Analysing frames beside the window, which never waits for it.

use crossbeam_channel::{Receiver, Sender};
use wheatstone::media::Frame;

use crate::stage::{Analyser, Findings, Wants};

/// It works on the newest frame that it was given, and ends when it is dropped.
pub struct DepthThread {
    questions: Sender<(Frame, Wants)>,
    /// For taking back a question that the thread has not got to.
    unread: Receiver<(Frame, Wants)>,
    answers: Receiver<(Frame, Findings)>,
}

impl DepthThread {
    pub fn start() -> Self {
        let (questions, unread) = crossbeam_channel::unbounded::<(Frame, Wants)>();
        let (answer, answers) = crossbeam_channel::bounded(1);
        let inbox = unread.clone();
        std::thread::spawn(move || {
            let mut analyser = Analyser::default();
            inbox.into_iter().try_for_each(|(frame, wants)| {
                let findings = analyser.analyse(&frame, &wants);
                answer.send((frame, findings)).ok()
            })
        });
        Self { questions, unread, answers }
    }

    pub fn ask(&self, frame: Frame, wants: Wants) {
        self.unread.try_iter().for_each(drop);
        // It cannot fail, since this holds a receiver too.
        let _ = self.questions.send((frame, wants));
    }

    pub fn answer(&self) -> Option<(Frame, Findings)> {
        self.answers.try_iter().last()
    }
}
