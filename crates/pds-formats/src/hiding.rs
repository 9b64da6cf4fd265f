//! Which actions of a file are silent.

use std::sync::Arc;

use pds_core::internal::{matches_pattern, nearest};
use pds_core::{Diagnostic, Problem, Remedy};
use pds_program::internal::SourceMap;

/// Patterns for names. In each, `*` stands for any text, unless some action has exactly that name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hiding {
    pub silent: Vec<String>,
    /// If there are any, all other actions are silent.
    pub visible: Vec<String>,
    /// In a program, calls of its own functions are silent unless `visible` names them.
    program: Option<Arc<SourceMap>>,
}

impl Hiding {
    pub fn is_empty(&self) -> bool {
        self.silent.is_empty() && self.visible.is_empty()
    }

    /// The same for a program, whose functions may also be named by their mangled symbols.
    pub fn for_program(&self, map: &Arc<SourceMap>) -> Self {
        let demangled = |names: &[String]| names.iter().map(|name| map.demangled(name).to_owned()).collect();
        Self {
            silent: demangled(&self.silent),
            visible: demangled(&self.visible),
            program: Some(map.clone()),
        }
    }

    /// What a silent step is called where it has to be written.
    pub fn label(&self) -> &str {
        self.silent.first().map(String::as_str).filter(|label| !label.contains('*')).unwrap_or("tau")
    }

    /// For each name, whether it is silent, and the patterns that fit no name. `others` are the actions of the system
    /// that this one is compared with, since a pattern must mean the same on both sides.
    pub fn silent_names(&self, names: &[&str], others: &[&str]) -> (Vec<bool>, Vec<&str>) {
        let is_own_function = |name: &str| self.program.as_ref().is_some_and(|map| !map.is_declared(name));
        let mut is_silent: Vec<bool> =
            names.iter().map(|name| !self.visible.is_empty() || is_own_function(name)).collect();
        let mut unused = Vec::new();
        for (patterns, value) in [(&self.visible, false), (&self.silent, true)] {
            for pattern in patterns.iter().map(String::as_str) {
                let is_literal = names.contains(&pattern) || others.contains(&pattern);
                let fits =
                    |name: &str| if is_literal { name == pattern } else { matches_pattern(pattern, name) };
                let fitting = names.iter().zip(&mut is_silent).filter(|(name, _)| fits(name));
                if fitting.map(|(_, is_silent)| *is_silent = value).count() == 0 {
                    unused.push(pattern);
                }
            }
        }
        (is_silent, unused)
    }

    /// For each name, whether it is silent. Drops the warnings about those that are, and adds one for each
    /// pattern that fits nothing.
    pub fn apply(&self, names: &[&str], warnings: &mut Vec<Diagnostic>) -> Vec<bool> {
        let (is_silent, unused) = self.silent_names(names, &[]);
        for pattern in unused {
            let warning = Diagnostic::new(Problem::Slip, format!("no action has the label `{pattern}`"))
                .with_remedy(Remedy::CorrectLabel(pattern.to_owned()));
            warnings.push(match nearest(pattern, names.iter().copied()) {
                Some(name) => warning.with_help(format!("did you mean `{name}`?")),
                None => warning,
            });
        }
        let is_hidden = |action: &str| {
            names.iter().zip(&is_silent).any(|(&name, &is_silent)| is_silent && name == action)
        };
        warnings
            .retain(|warning| !matches!(warning.remedy(), Some(Remedy::Hide(action)) if is_hidden(action)));
        is_silent
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hidden(silent: &[&str], visible: &[&str]) -> Vec<&'static str> {
        let [silent, visible] = [silent, visible].map(|all| all.iter().map(|&one| one.to_owned()).collect());
        let names = ["lock(1)", "unlock(1)", "a*", "ab", "aba"];
        let is_silent = Hiding { silent, visible, program: None }.apply(&names, &mut Vec::new());
        names.into_iter().zip(is_silent).filter_map(|(name, is_silent)| is_silent.then_some(name)).collect()
    }

    #[test]
    fn a_star_is_any_text_unless_an_action_has_that_very_name() {
        assert_eq!(hidden(&["*lock*"], &[]), ["lock(1)", "unlock(1)"]);
        assert_eq!(hidden(&["a*"], &[]), ["a*"]);
        assert_eq!(hidden(&["ab*ba", "a*b*a"], &[]), ["aba"]);
        assert_eq!(hidden(&["un*"], &["*(*)", "ab"]), ["unlock(1)", "a*", "aba"]);
    }
}
