//! Words that say a name next to them is, or is not, the place of an address.

use std::collections::HashMap;
use std::sync::LazyLock;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cue {
    /// Follows the name of a street or a building.
    StreetAfter,
    /// Comes before the name of a street.
    StreetBefore,
    /// Joins the words of a name.
    Link,
    /// A town somewhere, but in an affiliation nearly always a plain word or a given name.
    Common,
}

const STREET_AFTER: &str = "street st str strasse road rd avenue ave av boulevard blvd lane drive way weg \
    platz allee gasse ring damm square place hall building bldg house straat laan gatan vej parkway highway \
    lu dori terrace crescent tower foundation memorial";
const STREET_BEFORE: &str = "rue via viale piazza piazzale corso avenida avda av avenue calle rua carrer \
    boulevard bd allee chemin route place quai paseo plaza ul ulica carretera ctra prof dr";
const LINK: &str = "of the and for at in on de del della di da do dos du des der la le les el et y e und fur \
    zu an am im van von a d l degli studi";
const COMMON: &str = "university universite universidad universitat college institute school academy science \
    sciences center centre central national federal state union research technology campus park \
    north south east west northern southern eastern western city town street main new \
    hospital medical normal industrial industry enterprise commerce general royal imperial liberal \
    independence mission mobile marine media data energy police forest ocean bay lake valley river hill \
    hills mountain island earth space point post box unit lab labs surgery plant man can bar as of to un \
    una pour son sur mat mol bio geo tech med math inst dept univ sci eng res gen div sch ing nat natl \
    superior nacional republic republica pacific atlantic metro progress liberty hope green golden \
    summit vision opportunity temple rice brown king kings queen queens trinity church george john \
    james thomas paul peter charles david robert martin mary maria marie pierre louis paulo carlos \
    san santa st area county district region urban rural delta alliance unity bell gap best goes \
    asia africa america europa europe along much time wildlife agronomia \
    saude salud ciudad universitaria universitario cidade centro parque campo sede sud nord est air";

pub(super) fn is(cue: Cue, word: &str) -> bool {
    static CUES: LazyLock<HashMap<&str, u8>> = LazyLock::new(|| {
        let lists = [
            (Cue::StreetAfter, STREET_AFTER),
            (Cue::StreetBefore, STREET_BEFORE),
            (Cue::Link, LINK),
            (Cue::Common, COMMON),
        ];
        let mut cues = HashMap::new();
        for (cue, list) in lists {
            list.split(' ').for_each(|word| *cues.entry(word).or_default() |= 1 << cue as u8);
        }
        cues
    });
    CUES.get(word).is_some_and(|cues| cues & (1 << cue as u8) != 0)
}

/// Whether the word is `university` in one of many languages, or its abbreviation.
pub(super) fn is_university(word: &str) -> bool {
    ["univ", "uniw", "politec", "polytec", "hochschule", "fachhochschule"].iter().any(|s| word.starts_with(s))
        || matches!(word, "tu" | "eth" | "yliopisto" | "egyetem")
}
