//! The pieces of HTML that the report and a notebook's summary are made of.
//!
//! Every text passes through [`escaped`] here, so a name can never become markup.

use crate::export::figures::Key;
use crate::export::markup::escaped;
use crate::report::profiles::{Link, Profile};
use crate::report::wording::{self, Fact};
use crate::text::{clipped, counted, grouped, percent};

/// An element that holds text. `tag` may have attributes.
pub fn element(tag: &str, text: &str) -> String {
    let name = tag.split(' ').next().unwrap_or(tag);
    format!("<{tag}>{}</{name}>\n", escaped(text))
}

/// A table whose first row is its header and whose first column is text.
pub fn table(rows: &[Vec<String>]) -> String {
    let row = |(index, cells): (usize, &Vec<String>)| {
        let cells = cells
            .iter()
            .map(|cell| element(if index == 0 { "th" } else { "td" }, cell));
        format!("<tr>{}</tr>", cells.collect::<String>())
    };
    let rows: String = rows.iter().enumerate().map(row).collect();
    format!("<div class=\"scroll\"><table class=\"figures\">{rows}</table></div>\n")
}

pub fn facts(facts: &[Fact]) -> String {
    let entries = facts
        .iter()
        .map(|(label, text)| element("dt", label) + &element("dd", text));
    format!("<dl>{}</dl>\n", entries.collect::<String>())
}

/// The `n_rows` most visited clusters.
pub fn cluster_table(key: Key, n_rows: usize) -> String {
    const TEXT: &str = r#"style="text-align:left""#;
    let (profiles, colours) = (key.profiles, key.colours());
    let links = |links: &[Link], terminal: &str| {
        let cell = r#"td style="text-align:left;white-space:nowrap""#;
        element(
            cell,
            &wording::links(profiles, links, 3, terminal).join(", "),
        )
    };
    let row = |(cluster, colour): (&Profile, _)| {
        let name = cluster
            .name
            .as_deref()
            .or(cluster.label.is_none().then_some("unassigned"));
        let name = name.map_or(String::new(), |name| {
            element("b", &format!("{}:", clipped(name, 80)))
        });
        // Three phrases wrap within their cell, but as much of short names would read as noise.
        let first_three = cluster
            .states
            .iter()
            .take(3)
            .map(|&state| key.names.get(state).len() + 2);
        let stability = match profiles.has_stability() {
            true => element("td", &cluster.stability.map_or(String::new(), percent)),
            false => String::new(),
        };
        let room = first_three.sum::<usize>().clamp(40, 130);
        format!(
            "<tr data-cluster=\"{number}\"><td {TEXT}><span style=\"color:{}\">●</span>\u{a0}{number}</td>\
             <td {TEXT}>{name}{}</td>{}{}{stability}{}{}{}</tr>\n",
            colour,
            escaped(&cluster.typical(key.names, room)).replace(" …", "\u{a0}…"),
            element("td", &percent(cluster.visits)),
            element("td", &grouped(cluster.states.len() as u64)),
            element("td", &percent(cluster.stays)),
            links(&cluster.goes_to, "end"),
            links(&cluster.comes_from, "start"),
            number = cluster.number(),
        )
    };
    let shown = profiles.order.iter().take(n_rows);
    let rows: String = shown
        .map(|&index| (&profiles.clusters[index], colours[index]))
        .map(row)
        .collect();
    let ends = wording::ends_note(profiles).map_or(String::new(), |note| note + " ");
    let mut note = ends + &wording::shares_note(profiles);
    let mut stable = "";
    if profiles.has_stability() {
        (stable, note) = (
            "<th>stable</th>",
            format!("{note} {}", wording::STABILITY_NOTE),
        );
    }
    let rest = profiles.by_visits().skip(n_rows);
    if rest.len() > 0 {
        let clusters = counted(rest.len() as u64, "more cluster");
        note += &format!(
            " Not listed: {clusters}, with {} of the visits.",
            percent(rest.map(|cluster| cluster.visits).sum())
        );
    }
    format!(
        "<div class=\"scroll\"><table class=\"clusters\"><thead><tr><th {TEXT}>#</th><th {TEXT}>typical states</th>\
         <th>visits</th><th>states</th>{stable}<th>stays</th><th {TEXT}>goes to</th><th {TEXT}>comes from</th></tr></thead>\n\
         <tbody>{rows}</tbody></table></div>\n{}",
        element("p class=\"note\"", &note)
    )
}
