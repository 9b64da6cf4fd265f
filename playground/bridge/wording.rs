//! The library says what can be done about a problem. This says it in terms of the page, which has no flags.

use pds::Remedy;
use pds::internal::Advice;
use serde::Serialize;

use crate::request::Question;

/// A change of the task that the page offers as a button.
#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Offer {
    Hide { action: String },
    Ask { question: &'static str },
    Compare { by: &'static str },
    Rule,
}

/// The help for a remedy, and a button if one click would do. It is `None` if the library's own help names no flag.
pub fn for_remedy(remedy: &Remedy, question: Question) -> Option<(Option<String>, Option<Offer>)> {
    let help = |text: &str| Some((Some(text.to_owned()), None));
    let button = |offer| Some((None, Some(offer)));
    match remedy {
        Remedy::ChooseRule => Some((Some("choose one under “Rule”".to_owned()), Some(Offer::Rule))),
        Remedy::ChooseEntry => help("choose a function under “Start in”"),
        Remedy::ChooseFormat => help("choose the format above the text"),
        Remedy::ChooseAutomaton => help("to ask about another, move it to the top of the text"),
        Remedy::ChooseStartSymbol(symbol) => {
            help(&format!("if the stack should start as `{symbol}`, write `Z` in its place"))
        }
        Remedy::SupplyRules => help("paste the missing rule into the text"),
        Remedy::ChooseAcceptance if question == Question::Same => button(Offer::Compare { by: "traces" }),
        Remedy::ChooseAcceptance => button(Offer::Ask { question: "finite" }),
        Remedy::AskAboutLanguage if question == Question::Same => button(Offer::Compare { by: "language" }),
        Remedy::AskAboutLanguage => button(Offer::Ask { question: "regular" }),
        Remedy::Hide(action) => button(Offer::Hide { action: action.clone() }),
        _ => None,
    }
}

pub fn voice(advice: Advice) -> &'static str {
    match advice {
        Advice::RaiseTime => "; a run on this page has one minute",
        Advice::RaiseMemory => "; a run on this page has 1 GiB",
        Advice::BuildQuotient => "; open “The smallest finite system” below to try",
        Advice::WriteClasses => "; “The smallest finite system” below has them all",
        Advice::ShowPattern => ", and stands below",
        Advice::CheckAlone => ", as “Is it finite?” shows",
        Advice::LimitDepth => "“Nest at most” cuts the nesting off.",
        Advice::SupplyRules => " Paste them into the text to have them read.",
        Advice::WriteStates | Advice::Accept(_) | Advice::FollowData => "",
    }
}
