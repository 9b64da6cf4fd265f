//! What the page asks.

use serde::Deserialize;

/// The state of the page, as `page/task.ts` describes it, and what is wanted for it.
#[derive(Deserialize)]
pub struct Request {
    pub question: Question,
    pub inputs: [Input; 2],
    pub by: By,
    pub rule: Option<String>,
    /// As it was typed.
    pub depth: String,
    pub entry: Option<String>,
    /// The actions that the user has hidden, and those that they have shown. For all others the format decides.
    pub hidden: Vec<String>,
    pub shown: Vec<String>,
    /// If it is set, these actions are visible and no others.
    pub only: Option<Vec<String>>,
    pub word: String,
    pub seconds: u64,
    pub wanted: Wanted,
}

#[derive(Deserialize)]
pub struct Input {
    pub name: String,
    /// If it is empty, the name and the text decide.
    pub format: String,
    pub text: String,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Question {
    Finite,
    Same,
    Regular,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum By {
    /// The languages if both inputs state one, and otherwise what the command would choose.
    Auto,
    Behaviour,
    Language,
    Traces,
    Inclusion,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Wanted {
    Answer,
    Certificate,
    Quotient,
    /// Whether each input has the word.
    Trial,
}

impl Request {
    /// The inputs that the question is about.
    pub fn used_inputs(&self) -> &[Input] {
        &self.inputs[..if self.question == Question::Same { 2 } else { 1 }]
    }
}
