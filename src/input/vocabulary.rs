//! The usual names of the columns that have a role.

use super::fields::simplified;

/// Simplified names with spaces between, the surest first.
#[derive(Clone, Copy)]
pub struct UsualNames(&'static str);

pub const STATE: UsualNames = UsualNames(
    "conceptname activity activityname state event eventname eventtype page pagename pagepath \
     action stateid microstate states dtraj task taskname screenname pageurl url csuristem \
     behavior behaviour aktivität activité actividad attività atividade activiteit",
);
pub const GROUP: UsualNames = UsualNames(
    "caseconceptname case caseid session sessionid trace traceid trajectory trajectoryid traj \
     sequenceid userpseudoid user userid visitorid customerid patientid subject subjectid group \
     groupid anonymousid distinctid clientid visitor patient customer participant cip \
     fallid fallnummer userfullname",
);
pub const TIME: UsualNames = UsualNames(
    "timetimestamp timestamp datetime eventtime eventtimestamp time completetimestamp \
     starttimestamp starttime ts createdat date step frame t",
);
pub const PERIOD: UsualNames = UsualNames("year quarter month week day hour dt");
pub const FROM: UsualNames = UsualNames(
    "from source src origin fromstate sourcestate fromid sourceid fromnodeid fromnode prev previous",
);
pub const TO: UsualNames = UsualNames(
    "to target dst dest destination tostate targetstate toid targetid tonodeid tonode tgt next curr",
);
pub const COUNT: UsualNames =
    UsualNames("count counts weight n freq frequency transitions value occurrences");
/// The counts of whole sequences. There a weight is a survey's, and a value is money.
pub const FREQUENCY: UsualNames = UsualNames("count counts n freq frequency occurrences");
pub const PATH: UsualNames =
    UsualNames("path paths sequence sequences seq journey variant channelpath route");
/// These may number the events of a case, but as well be a rank or a purchase.
pub const POSITION: UsualNames = UsualNames(
    "position pos order seq seqno seqnum sequence sequencenumber index eventindex eventorder \
     stepnumber stepindex elapsed elapsedtime elapsedseconds",
);
/// These number the events of a case, and so can order those at one time.
pub const STEP: UsualNames = UsualNames(
    "step stepnumber stepindex frame t seq seqno seqnum sequencenumber eventindex eventorder position",
);
/// Lists that have no order.
pub const SET: UsualNames = UsualNames("tags labels categories keywords genres flags roles topics");
pub const TOTAL: UsualNames = UsualNames("total totals grandtotal sum all");

impl UsualNames {
    pub fn has(self, name: &str) -> bool {
        let name = simplified(name);
        self.0.split(' ').any(|usual| usual == name)
    }

    /// The places of the usual names among simplified ones, the surest first.
    pub fn among(self, names: &[String]) -> impl Iterator<Item = usize> {
        let place = |usual| names.iter().position(|name| name == usual);
        self.0.split(' ').filter_map(place)
    }
}

/// Whether a name is like `id`, `order_id`, `OrderID` or `Ticket No`, and not like `paid`.
pub fn is_identifier(name: &str) -> bool {
    let last_word = name
        .rsplit(|c: char| !c.is_alphanumeric())
        .find(|word| !word.is_empty());
    let last_word = last_word.unwrap_or_default().to_lowercase();
    ["id", "uuid", "guid", "no", "nr"].contains(&&*last_word)
        || name.ends_with("Id")
        || name
            .strip_suffix("ID")
            .is_some_and(|stem| stem.ends_with(char::is_lowercase))
}

/// What is left of a name when its numbers and months are blanked, if it has any. The columns
/// `Jul.93` and `Aug.93`, or `t9` and `t10`, have the same pattern.
pub fn step_pattern(name: &str) -> Option<String> {
    let (mut pattern, mut rest) = (String::new(), name);
    while let Some(first) = rest.chars().next() {
        let kind = |c: char| (c.is_ascii_digit(), c.is_alphabetic());
        let (part, after) =
            rest.split_at(rest.find(|c| kind(c) != kind(first)).unwrap_or(rest.len()));
        let varies = first.is_ascii_digit() || super::time::month_named(part).is_some();
        pattern.push_str(if varies { "\0" } else { part });
        rest = after;
    }
    pattern.contains('\0').then_some(pattern)
}
