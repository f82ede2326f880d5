//! Known verdicts.

use std::path::Path;

use clap::ValueEnum;

use super::error::Error;
use super::record::{Answer, Claim, Record};
use super::tsv::{ByProblem, Row, Tsv};
use crate::program::Terms;
use crate::rewrite::Strategy;

/// A table with the columns `problem` (or `file`), `verdict` and perhaps `options`. In its claims,
/// no strategy stands for the problem's own.
pub struct Expected(ByProblem<Vec<Claim>>);

impl Expected {
    pub fn read(path: &Path) -> Result<Expected, Error> {
        let table = Tsv::read(path)?;
        let (problem, verdict) = (table.problem_column()?, table.column("verdict")?);
        let options = table.column("options").ok();
        let mut claims = ByProblem::<Vec<Claim>>::default();
        for row in table.rows() {
            let options = options.map_or("", |column| row.cell(column));
            claims.entry(row.cell(problem)).push(claim(&row, row.verdict(verdict)?, options)?);
        }
        Ok(Expected(claims))
    }

    fn claims(&self, record: &Record) -> impl Iterator<Item = Claim> {
        let own = record.claim_of_table(Answer::Maybe).strategy;
        let claims = self.0.find(&record.problem, &record.file).into_iter().flatten();
        claims.map(move |claim| Claim { strategy: claim.strategy.or(own), ..*claim })
    }

    /// The known verdict that cannot be true together with the record's.
    pub fn refutes(&self, record: &Record) -> Option<Answer> {
        self.claims(record).find(|known| known.contradicts(record.claim())).map(|known| known.verdict)
    }

    /// YES or NO if the table knows the problem's answer, MAYBE if it lists it as open.
    pub fn verdict(&self, record: &Record) -> Option<Answer> {
        let best = self.claims(record).min_by_key(|known| known.terms != record.claim().terms);
        best.map(|known| if known.verdict.is_decided() { known.verdict } else { Answer::Maybe })
    }
}

fn claim(row: &Row, verdict: Answer, options: &str) -> Result<Claim, Error> {
    let mut claim = Claim { verdict, strategy: None, terms: Terms::All };
    let mut words = options.split([' ', '=']).filter(|word| !word.is_empty());
    while let Some(word) = words.next() {
        match word {
            "--ground" => claim.terms = Terms::Ground,
            "--terms" => {
                let terms = Terms::from_str(words.next().unwrap_or_default(), true);
                claim.terms = terms.map_err(|cause| row.error(format!("--terms: {cause}")))?;
            }
            "--strategy" => {
                let strategy = Strategy::from_str(words.next().unwrap_or_default(), true);
                claim.strategy = Some(strategy.map_err(|cause| row.error(format!("--strategy: {cause}")))?);
            }
            _ => {
                return Err(
                    row.error(format!("the option `{word}` is neither --ground nor --strategy nor --terms"))
                );
            }
        }
    }
    Ok(claim)
}
