//! The interactive page: one HTML file that holds its styles, its script and the answer.
//!
//! The script is written as modules, so that each can be read and checked alone. Here they are
//! joined into one by leaving out their imports, which needs no bundler. So a name at the top level
//! of a module must be unique among them all. `tests/page/` has their checks and tests.

mod payload;

pub use payload::{Command, GivenOption, Language};

use super::Figure;
use super::figure::{Criterion, Parts};
use crate::choose::pick;
use crate::runtime::Context;
use crate::units::{counted, grouped};
use payload::Payload;
use std::cmp::Reverse;

/// The most rows or combos that a page shows.
pub(crate) const MOST_ITEMS: usize = 50_000;
/// About how many it shows of a larger answer.
const PICKS: usize = 1000;

const TEMPLATE: &str = include_str!("page.html");

const STYLES: &[&str] = &[
    include_str!("styles/theme.css"),
    include_str!("styles/layout.css"),
    include_str!("styles/controls.css"),
    include_str!("styles/plots.css"),
    include_str!("styles/tables.css"),
];

/// Each comes after those that it imports.
const MODULES: &[&str] = &[
    include_str!("script/payload.js"),
    include_str!("script/text.js"),
    include_str!("script/answer.js"),
    include_str!("script/dom.js"),
    include_str!("script/marks.js"),
    include_str!("script/colourings.js"),
    include_str!("script/ranking.js"),
    include_str!("script/ticks.js"),
    include_str!("script/scale.js"),
    include_str!("script/state.js"),
    include_str!("script/condition.js"),
    include_str!("script/command.js"),
    include_str!("script/csv.js"),
    include_str!("script/tradeoffs.js"),
    include_str!("script/views/axis-menus.js"),
    include_str!("script/views/compare.js"),
    include_str!("script/views/export.js"),
    include_str!("script/views/filters.js"),
    include_str!("script/views/improve.js"),
    include_str!("script/views/legend.js"),
    include_str!("script/views/surface.js"),
    include_str!("script/views/brushable-axis.js"),
    include_str!("script/views/thinning.js"),
    include_str!("script/views/parallel.js"),
    include_str!("script/views/dots.js"),
    include_str!("script/views/staircases.js"),
    include_str!("script/views/scatter.js"),
    include_str!("script/views/table-columns.js"),
    include_str!("script/views/table.js"),
    include_str!("script/views/tooltip.js"),
    include_str!("script/views/weights.js"),
    include_str!("script/main.js"),
];

impl Figure {
    /// The interactive page, as a self-contained HTML document.
    pub fn html(&self) -> String {
        let payload = if self.len() <= MOST_ITEMS {
            Payload::new(self, &Vec::from_iter(0..self.len()), None)
        } else {
            let picks = self.picks();
            let note = format!(
                "The answer has {}, and a page holds at most {}. It shows {} that stand for the rest.",
                counted(self.len(), if self.members.is_some() { "combo" } else { "row" }),
                grouped(MOST_ITEMS),
                counted(picks.len(), "pick"),
            );
            Payload::new(self, &picks, Some(note))
        };
        let styles = format!("<style>\n{}</style>", STYLES.join("\n"));
        let modules: Vec<String> = MODULES.iter().map(|module| without_imports(module)).collect();
        // In JSON a `<` can only be inside a string. Escaped, it can neither end the element, as
        // `</script>` would, nor keep it open, as `<!--` would.
        let data = serde_json::to_string(&payload).unwrap_or_default().replace('<', "\\u003c");
        let scripts = format!(
            "<script id=\"payload\" type=\"application/json\">{data}</script>\n\
             <script type=\"module\">\n{}</script>",
            modules.join("\n")
        );
        // The data goes in last, so that nothing in it is taken for a place to fill.
        TEMPLATE.replace("<!-- styles -->", &styles).replace("<!-- data and script -->", &scripts)
    }

    /// The items that stand for an answer too large to show, ascending. Each part gets its share.
    fn picks(&self) -> Vec<usize> {
        let Parts { names, of_item } = self.parts();
        let mut parts = vec![Vec::new(); names.len().max(1)];
        for (item, part) in of_item.into_iter().enumerate() {
            parts[part].push(item);
        }
        parts.sort_by_key(|items| Reverse(items.len()));
        let context = Context::default();
        let mut picked = Vec::new();
        for items in parts.iter().take(PICKS) {
            let costs = |criterion: &Criterion| {
                let sign = if criterion.axis.maximise { -1.0 } else { 1.0 };
                let values = items.iter().map(|&item| sign * criterion.values[item]);
                values.map(|cost| if cost.is_nan() { f64::INFINITY } else { cost }).collect()
            };
            let share = (PICKS * items.len()).div_ceil(self.len());
            // Only cancelling makes it fail, and nothing can cancel this context.
            let picks = pick(self.criteria.iter().map(costs).collect(), share, &context);
            picked.extend(picks.into_iter().flatten().map(|pick| items[pick.row]));
        }
        picked.sort_unstable();
        picked
    }
}

fn without_imports(module: &str) -> String {
    let mut kept = String::with_capacity(module.len());
    let mut is_in_import = false;
    for line in module.lines() {
        is_in_import |= line.starts_with("import ");
        if is_in_import {
            is_in_import = !line.ends_with(';');
        } else {
            kept.extend([line, "\n"]);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn imports_are_left_out_however_many_lines_they_take() {
        let module =
            "import { a } from \"./a.js\";\nimport {\n  b,\n} from \"./b.js\";\nimported();";
        assert_eq!(without_imports(module), "imported();\n");
    }

    #[test]
    fn no_source_can_end_its_element() {
        for source in STYLES.iter().chain(MODULES) {
            assert!(!["</script", "</style", "<!--"].iter().any(|end| source.contains(end)));
        }
    }
}
