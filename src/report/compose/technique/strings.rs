//! Match-bounds, and the steps on the tiles of strings.

use super::context::{Context, Words, picked, words};
use crate::kernel::Start;
use crate::kernel::matchbounds::{Enrichment, MatchBounds, Transition};
use crate::kernel::strings::{self, Spelling, Tiling};
use crate::report::compose::spell::{counted, joined, printable};
use crate::report::model::{self, Row};

/// A larger automaton or table of weights is left to the certificate.
const MAX_SHOWN: usize = 200;

fn start_terms(start: Start) -> &'static str {
    match start {
        Start::All => "all terms",
        Start::Forward => "the right sides of forward closures, on which termination is decided",
    }
}

fn tiles(tiling: Tiling) -> String {
    format!(
        "A tile is a factor of {} of a word with borders $ around it. Only those count that rewriting brings \
         about from {}.",
        counted(tiling.width, "letter"),
        start_terms(tiling.start)
    )
}

impl Context<'_> {
    pub(super) fn match_bounds(&self, bounds: &MatchBounds, shown: &mut model::Step) -> Words {
        let MatchBounds { start, enrichment, automaton } = bounds;
        let size = automaton.transitions.len() + automaton.empty.len();
        if size <= MAX_SHOWN {
            let transition = |Transition { symbol, height, arguments, target }: &Transition| {
                let below = joined(arguments.iter().map(|state| format!("q{state}")), ", ");
                let below = if arguments.is_empty() { below } else { format!("({below})") };
                format!("{}:{height}{below} → q{target}", self.name(*symbol))
            };
            let empty = automaton.empty.iter().map(|(from, to)| format!("q{from} → q{to}"));
            let all = automaton.transitions.iter().map(transition).chain(empty);
            shown.witness = vec![Row::labelled("transitions", joined(all, ", "))];
        }
        let (title, part) = match enrichment {
            Enrichment::Match => ("Match-bounds", "in its redex"),
            Enrichment::Roof => ("Roof-bounds", "above all the variables that it keeps"),
        };
        let explanation = format!(
            "A step gives each new symbol a height, one more than the least {part}. An automaton with {} and {} \
             is closed under such steps, from {}. So no height exceeds {}, and every derivation ends.",
            counted(automaton.states(), "state"),
            counted(size, "transition"),
            start_terms(*start),
            automaton.bound()
        );
        words("match_bounds", title, explanation)
    }

    pub(super) fn concatenate(&self) -> Words {
        words(
            "concatenate",
            "Two stacks as one word",
            "Read the first argument of each call upside down, and then the second. The obligations that change \
             this word become string rules, which must terminate. The others only move letters between the stacks.",
        )
    }

    pub(super) fn tile(&self, tiling: Tiling) -> Words {
        let rest = "Each rule is put into its contexts and written in tiles, so that every infinite derivation \
                    gives one of the new rules.";
        words("tile", "Tiling", format!("{} {rest}", tiles(tiling)))
    }

    pub(super) fn weigh_tiles(
        &self,
        tiling: Tiling,
        weights: &[(Spelling, u64)],
        rules: &[usize],
        shown: &mut model::Step,
    ) -> Words {
        shown.removed_rules = picked(&self.numbering.rules, rules);
        let weight = |(tile, weight): &(Spelling, u64)| {
            format!("{} ↦ {weight}", printable(strings::name(self.signature(), tile)))
        };
        let rest = match weights.len() {
            0 => "Rules that apply to no word of such tiles are removed.",
            count => {
                let listed = (count <= MAX_SHOWN).then(|| joined(weights.iter().map(weight), ", "));
                let listed = listed.unwrap_or_else(|| format!("{count} tiles have one, see the certificate"));
                shown.witness = vec![Row::labelled("weights", listed)];
                "A word weighs as much as its tiles together, and no step makes it heavier. Rules that make it \
                 lighter wherever they apply are removed."
            }
        };
        words("weigh_tiles", "Weights on tiles", format!("{} {rest}", tiles(tiling)))
    }
}
