//! Cactus and scatter plots, as SVG that `page.css` styles.

use std::fmt::Write;

use super::entrant::Entrant;
use crate::suite::record::Record;
use crate::suite::table::escape;

/// The number of colours in `page.css`. Further series repeat them, dashed.
const COLOURS: usize = 8;
/// Shorter times are drawn as this one.
const SHORTEST_SECONDS: f64 = 1e-3;
/// The room around a plot for its labels.
const LEFT: f64 = 76.0;
const BOTTOM: f64 = 46.0;
const MARGIN: f64 = 14.0;

/// The classes that give the `number`-th entrant its look.
pub fn series(number: usize) -> String {
    format!("s{}{}", number % COLOURS, if number >= COLOURS { " dashed" } else { "" })
}

/// A logarithmic axis of time, between two powers of ten.
#[derive(Clone, Copy)]
pub struct TimeAxis {
    low: i32,
    high: i32,
}

impl TimeAxis {
    /// An axis that holds the time of every solved problem.
    pub fn new(entrants: &[Entrant]) -> TimeAxis {
        let exponents =
            || entrants.iter().flat_map(solved).map(|it| it.seconds.max(SHORTEST_SECONDS).log10());
        let low = exponents().reduce(f64::min).unwrap_or(-1.0).floor() as i32;
        let high = exponents().reduce(f64::max).unwrap_or(0.0).ceil() as i32;
        TimeAxis { low, high: high.max(low + 1) }
    }

    /// From 0 at the start of the axis to 1 at its end.
    fn place(self, seconds: f64) -> f64 {
        (seconds.max(SHORTEST_SECONDS).log10() - f64::from(self.low)) / f64::from(self.high - self.low)
    }

    fn ticks(self) -> Vec<(f64, String)> {
        let label = |exponent| match exponent {
            ..0 => format!("{} ms", 10f64.powi(exponent + 3)),
            _ => format!("{} s", 10f64.powi(exponent)),
        };
        (self.low..=self.high).map(|exponent| (self.place(10f64.powi(exponent)), label(exponent))).collect()
    }
}

fn solved(entrant: &Entrant) -> impl Iterator<Item = &Record> {
    entrant.records.iter().filter(|record| record.verdict.is_decided())
}

/// A drawing whose coordinates run from 0 to 1, rightwards and upwards.
struct Canvas {
    svg: String,
    width: f64,
    height: f64,
}

impl Canvas {
    fn new(width: f64, height: f64, description: &str) -> Canvas {
        let description = escape(description);
        let svg =
            format!("<svg viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"{description}\">\n");
        Canvas { svg, width, height }
    }

    fn x(&self, x: f64) -> f64 {
        (10.0 * (LEFT + x * (self.width - LEFT - 2.0 * MARGIN))).round() / 10.0
    }

    fn y(&self, y: f64) -> f64 {
        (10.0 * (MARGIN + (1.0 - y) * (self.height - BOTTOM - MARGIN))).round() / 10.0
    }

    fn path(&mut self, class: &str, points: &[(f64, f64)], tip: &str) {
        let points: Vec<String> =
            points.iter().map(|&(x, y)| format!("{},{}", self.x(x), self.y(y))).collect();
        let tip = if tip.is_empty() { String::new() } else { format!("<title>{}</title>", escape(tip)) };
        let _ = writeln!(
            self.svg,
            "<polyline class=\"{class}\" points=\"{}\">{tip}</polyline>",
            points.join(" ")
        );
    }

    fn dot(&mut self, class: &str, (x, y): (f64, f64), tip: &str) {
        let (x, y, tip) = (self.x(x), self.y(y), escape(tip));
        let _ = writeln!(
            self.svg,
            "<circle class=\"{class}\" cx=\"{x}\" cy=\"{y}\" r=\"3.5\"><title>{tip}</title></circle>"
        );
    }

    fn text(&mut self, class: &str, transform: String, text: &str) {
        let _ =
            writeln!(self.svg, "<text class=\"{class}\" transform=\"{transform}\">{}</text>", escape(text));
    }

    fn horizontal_axis(&mut self, title: &str, ticks: &[(f64, String)]) {
        for (x, label) in ticks {
            self.path("grid", &[(*x, 0.0), (*x, 1.0)], "");
            self.text("tick", format!("translate({} {})", self.x(*x), self.y(0.0) + 17.0), label);
        }
        self.text("title", format!("translate({} {})", self.x(0.5), self.height - 7.0), title);
    }

    fn vertical_axis(&mut self, title: &str, ticks: &[(f64, String)]) {
        for (y, label) in ticks {
            self.path("grid", &[(0.0, *y), (1.0, *y)], "");
            self.text("tick end", format!("translate({} {})", LEFT - 6.0, self.y(*y) + 4.0), label);
        }
        self.text("title", format!("translate(15 {}) rotate(-90)", self.y(0.5)), title);
    }

    fn finish(self) -> String {
        self.svg + "</svg>\n"
    }
}

/// For each entrant, the time limit for a problem against the number of problems solved within it.
pub fn cactus(entrants: &[Entrant], time: TimeAxis) -> String {
    let most = entrants.iter().map(|entrant| solved(entrant).count()).max().unwrap_or(0).max(1);
    let mut steps = (0..).flat_map(|exponent| [1, 2, 5].map(|digit| digit * 10usize.pow(exponent)));
    let step = steps.find(|step| most <= 10 * step).unwrap_or(most);
    let end = most.next_multiple_of(step);
    let place = |count: usize| count as f64 / end as f64;
    let ticks: Vec<_> = (0..=end).step_by(step).map(|count| (place(count), count.to_string())).collect();

    let mut canvas = Canvas::new(900.0, 400.0, "Cactus plot: problems solved against time");
    canvas.horizontal_axis("problems solved", &ticks);
    canvas.vertical_axis("time for a problem", &time.ticks());
    for (number, entrant) in entrants.iter().enumerate() {
        let mut times: Vec<f64> = solved(entrant).map(|record| record.seconds).collect();
        times.sort_by(f64::total_cmp);
        let points: Vec<_> = (1..).zip(&times).map(|(count, it)| (place(count), time.place(*it))).collect();
        let tip = format!("{}: {} solved", entrant.name, times.len());
        canvas.path(&format!("curve {}", series(number)), &points, &tip);
        if let Some(&last) = points.last() {
            canvas.dot(&series(number), last, &tip);
        }
    }
    canvas.finish()
}

/// A dot for each problem that one of two entrants solves. The other's failure lies on the far edge.
pub fn scatter(across: &Entrant, up: &Entrant, time: TimeAxis) -> String {
    const SOLVED_PART: f64 = 0.84;
    let mut ticks: Vec<_> = time.ticks().into_iter().map(|(at, label)| (at * SOLVED_PART, label)).collect();
    ticks.push((1.0, "none".into()));
    let mut canvas = Canvas::new(380.0, 335.0, &format!("Scatter plot: {} against {}", up.name, across.name));
    canvas.horizontal_axis(&across.name, &ticks);
    canvas.vertical_axis(&up.name, &ticks);
    canvas.path("diagonal", &[(0.0, 0.0), (1.0, 1.0)], "");
    let place =
        |it: &Record| if it.verdict.is_decided() { time.place(it.seconds) * SOLVED_PART } else { 1.0 };
    for (a, b) in across.records.iter().zip(&up.records) {
        let Some(decided) = [a, b].into_iter().find(|it| it.verdict.is_decided()) else { continue };
        let class = if a.claim().contradicts(b.claim()) {
            "clash".into()
        } else {
            decided.verdict.to_string().to_lowercase()
        };
        let line = |name: &str, it: &Record| format!("{name}: {} in {:.3} s", it.verdict, it.seconds);
        let tip = format!("{} — {}; {}", a.problem, line(&across.name, a), line(&up.name, b));
        canvas.dot(&format!("problem {class}"), (place(a), place(b)), &tip);
    }
    canvas.finish()
}
