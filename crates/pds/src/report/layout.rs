//! Lines, tables and lists for people.

const LONGEST_LINE: usize = 400;
/// A longer cell does not widen its column, or one long name would be paid for in every row.
const WIDEST_COLUMN: usize = 120;

/// Such as "1 class" or "3 classes".
pub fn count(number: usize, noun: &str) -> String {
    let ending = match (number, noun.ends_with('s')) {
        (1, _) => "",
        (_, true) => "es",
        (_, false) => "s",
    };
    format!("{number} {noun}{ending}")
}

/// A headline, and indented lines under it. A line that is too long to read is folded.
pub fn paragraph(headline: String, lines: impl IntoIterator<Item = String>) -> String {
    let mut folded = vec![headline];
    for line in lines {
        let mut rest = line.trim_end();
        let mut indent = "  ";
        while let Some((end, _)) = rest.char_indices().nth(LONGEST_LINE - indent.len()) {
            let end = rest[..end].rfind(' ').filter(|&space| space > 0).unwrap_or(end);
            folded.push(format!("{indent}{}", rest[..end].trim_end()));
            (rest, indent) = (rest[end..].trim_start(), "      ");
        }
        folded.push(format!("{indent}{rest}").trim_end().to_owned());
    }
    folded.join("\n")
}

/// Rows with their columns lined up.
pub fn table(rows: &[Vec<String>]) -> Vec<String> {
    let width = |column: usize| {
        let widths = rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count());
        widths.filter(|&width| width <= WIDEST_COLUMN).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let pad = |(cell, &width): (&String, &usize)| {
        cell.clone() + &" ".repeat(2 + width.saturating_sub(cell.chars().count()))
    };
    rows.iter()
        .map(|row| row.iter().zip(&widths).map(pad).collect::<String>().trim_end().to_owned())
        .collect()
}

/// The first few items, and how many more there are.
pub fn listing(items: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    let more = items.len().checked_sub(most).filter(|&more| more > 0).map(|more| format!("and {more} more"));
    items.take(most).chain(more).collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_long_cell_pads_no_other() {
        let rows = ["a", &"q".repeat(1000), "bb"].map(|first| vec![first.to_owned(), "x".to_owned()]);
        assert_eq!(table(&rows), ["a   x".to_owned(), "q".repeat(1000) + "  x", "bb  x".to_owned()]);
    }
}
