use super::{Role, Text, model_struct};

model_struct! {
    /// A person or an organisation, and what they did. With both, the person acts for the organisation.
    Party {
        /// What the party did for the resource or the record.
        role: Option<Role>,
        /// The individual, if the party names one.
        person: Option<Person>,
        /// The organisation that is the party, or that the person acts for.
        organisation: Option<Organisation>,
        /// Further organisations that the person belongs to.
        affiliations: Vec<Organisation>,
        /// The job title: `positionName`.
        position: Text,
        /// The contact e-mail addresses.
        emails: Vec<String>,
        /// The contact telephone numbers.
        phones: Vec<String>,
        /// The postal address for contact.
        address: Address,
        /// The party's web page.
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
    /// An individual, such as an author or a contact.
    Person {
        /// The whole name, as written.
        name: String,
        /// The surname, if the document gives it separately.
        family_name: Option<String>,
        /// The first names or initials, if the document gives them separately.
        given_names: Option<String>,
        /// The ORCID, without the URL prefix: `0000-0002-1825-0097`.
        orcid: Option<String>,
        /// Another URI that identifies the person.
        uri: Option<String>,
    }
}

impl Person {
    /// A person of whom only the full name is known.
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub(crate) fn from_parts(given_names: Option<String>, family_name: Option<String>) -> Self {
        let name = given_names.iter().chain(&family_name).map(String::as_str).collect::<Vec<_>>().join(" ");
        Self { name, given_names, family_name, ..Self::default() }
    }

    /// The given names and the family name. A name that was not given in parts is split only at a comma.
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
    /// An institution, a company or a part of one.
    Organisation {
        /// The full name and its translations.
        name: Text,
        /// The short name.
        acronym: Option<String>,
        /// The Research Organization Registry id, without the URL prefix: `02mhbdp94`.
        ror: Option<String>,
        /// Another URI that identifies the organisation.
        uri: Option<String>,
        /// What the organisation does.
        activity: Text,
        /// The subjects that the organisation works on.
        keywords: Vec<Text>,
        /// The postal address of the organisation.
        address: Address,
        /// The location that a geocoder found for the organisation.
        place: Option<crate::model::place::Place>,
    }
}

impl Organisation {
    /// An organisation of which only the name is known.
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
    /// A postal address: `CI_Address`.
    Address {
        /// The street, building or post box: `deliveryPoint`.
        lines: Vec<String>,
        /// The city or town.
        city: Option<String>,
        /// The state or province: `administrativeArea`.
        region: Option<String>,
        /// The postcode or ZIP code.
        postal_code: Option<String>,
        /// The name or code of the country, as written.
        country: Option<String>,
    }
}
