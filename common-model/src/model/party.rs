use super::{Role, Text, model_struct};

model_struct! {
    /// A person or an organisation, and what they did. With both, the person acts for the organisation.
    Party {
        role: Option<Role>,
        person: Option<Person>,
        organisation: Option<Organisation>,
        /// Further organisations that the person belongs to.
        affiliations: Vec<Organisation>,
        position: Text,
        emails: Vec<String>,
        phones: Vec<String>,
        address: Address,
        url: Option<String>,
    }
}

impl Party {
    /// The name to show: the person's, else the organisation's, else the position.
    pub fn name(&self) -> Option<&str> {
        let person = self.person.as_ref().map(|person| person.name.as_str());
        let organisation = || self.organisation.as_ref()?.name.original();
        person.filter(|name| !name.is_empty()).or_else(organisation).or_else(|| self.position.original())
    }

    /// The organisation and the affiliations.
    pub fn organisations(&self) -> impl Iterator<Item = &Organisation> {
        self.organisation.iter().chain(&self.affiliations)
    }
}

model_struct! {
    Person {
        /// The whole name, as written.
        name: String,
        family_name: Option<String>,
        given_names: Option<String>,
        /// The bare form: `0000-0002-1825-0097`.
        orcid: Option<String>,
        uri: Option<String>,
    }
}

impl Person {
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub(crate) fn from_parts(given_names: Option<String>, family_name: Option<String>) -> Self {
        let name = given_names.iter().chain(&family_name).map(String::as_str).collect::<Vec<_>>().join(" ");
        Self { name, given_names, family_name, ..Self::default() }
    }

    /// The given names and the family name. A name that came whole is split only at a comma.
    pub fn name_parts(&self) -> (Option<&str>, &str) {
        match (&self.family_name, self.name.split_once(", ")) {
            (Some(family), _) => (self.given_names.as_deref(), family),
            (None, Some((family, given))) if !given.contains(',') && !family.is_empty() => {
                (Some(given), family)
            }
            (None, _) => (None, &self.name),
        }
    }

    /// Keeps an identifier as the ORCID if it is one, else as the URI.
    pub(crate) fn identify(&mut self, identifier: &str) {
        let bare = identifier.trim_end_matches('/').rsplit('/').next().unwrap_or_default();
        let shaped = bare.len() == 19 && bare.split('-').all(|group| group.len() == 4);
        if shaped && (identifier.contains("orcid.org") || identifier == bare) {
            self.orcid = Some(bare.to_ascii_uppercase());
        } else if identifier.contains("://") {
            self.uri.get_or_insert_with(|| identifier.to_owned());
        }
    }

    /// The ORCID as a URI, else the person's own URI.
    pub fn best_uri(&self) -> Option<String> {
        self.orcid.as_ref().map(|orcid| format!("https://orcid.org/{orcid}")).or_else(|| self.uri.clone())
    }
}

model_struct! {
    Organisation {
        name: Text,
        acronym: Option<String>,
        /// The bare form: `02mhbdp94`.
        ror: Option<String>,
        uri: Option<String>,
        /// What the organisation does.
        activity: Text,
        keywords: Vec<Text>,
        address: Address,
        /// Where a geocoder put it.
        place: Option<crate::model::place::Place>,
    }
}

impl Organisation {
    pub fn named(name: impl Into<Text>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Keeps an identifier as the ROR if it is one, else as the URI.
    pub(crate) fn identify(&mut self, identifier: &str) {
        if let Some((_, ror)) = identifier.split_once("ror.org/") {
            self.ror = Some(ror.trim_end_matches('/').to_ascii_lowercase());
        } else if identifier.contains("://") {
            self.uri.get_or_insert_with(|| identifier.to_owned());
        }
    }

    /// The ROR as a URI, else the organisation's own URI.
    pub fn best_uri(&self) -> Option<String> {
        self.ror.as_ref().map(|ror| format!("https://ror.org/{ror}")).or_else(|| self.uri.clone())
    }
}

model_struct! {
    Address {
        lines: Vec<String>,
        city: Option<String>,
        region: Option<String>,
        postal_code: Option<String>,
        country: Option<String>,
    }
}
