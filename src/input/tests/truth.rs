use super::*;
use crate::input::read_truth;

/// The label of each state, and the notes.
fn labels(text: impl AsRef<[u8]>, states: &[&str]) -> Result<(String, Vec<String>)> {
    let (partition, names, notes) = read_truth(file(text).path(), &states.iter().collect())?;
    let labels = partition
        .labels()
        .map(|label| label.map_or("-", |label| &names[label]));
    Ok((labels.collect::<Vec<_>>().join(" "), notes))
}

#[test]
fn any_delimiter_with_or_without_a_header() {
    for text in [
        "1\tx\n2\t7\n",
        "# state label\n1.0 x\n2.0  7.0\n",
        "\u{feff}Known labels\r\n\r\nLabel;State\r\n\"x\";1\r\n;\r\n7;2",
    ] {
        assert_eq!(
            labels(text, &["1", "2"]).unwrap(),
            ("x 7".to_owned(), vec![]),
            "{text}"
        );
    }
}

#[test]
fn an_apostrophe_is_part_of_a_word() {
    assert_eq!(labels("'d\tAUX\nd\tX\n", &["d", "e"]).unwrap().0, "X -");
}

#[test]
fn punctuation_can_be_a_state() {
    let states = ["\"", "#", ",", "=1+1", "state"];
    let tabs = "state\te\n\"\ta\n#\tb\n,\tc\n=1+1\td\n";
    let commas = "state,label\n\"\"\"\",a\n#,b\n,,c\n'=1+1,d\nstate,e\n";
    for text in [tabs, commas] {
        assert_eq!(labels(text, &states).unwrap().0, "a b c d e");
    }
}

#[test]
fn what_does_not_match_is_said() {
    let (found, notes) = labels("a,1\nz,2\nc,NA\n", &["a", "b", "c"]).unwrap();
    assert_eq!(found, "1 - -");
    assert!(notes[0].ends_with("no label for 2 states") && notes[1].contains("1 line"));
    let refusal = |text| labels(text, &["a"]).unwrap_err().to_string();
    assert!(refusal("y,1\nz,2\n").contains("gives no state of the data a label"));
    assert!(refusal("a,1\na,2\n").contains("line 2: the state \"a\" has two labels"));
}
