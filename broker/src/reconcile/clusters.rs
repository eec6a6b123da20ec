//! Groups that grow by links, as long as no two members conflict.

pub(super) struct Clusters {
    /// The group of each member, and the members of each group.
    group: Vec<usize>,
    members: Vec<Vec<usize>>,
}

impl Clusters {
    pub(super) fn new(count: usize) -> Self {
        Self { group: (0..count).collect(), members: (0..count).map(|member| vec![member]).collect() }
    }

    pub(super) fn of(&self, member: usize) -> &[usize] {
        &self.members[self.group[member]]
    }

    /// Joins the groups of two members, and returns whether both are now in the same group.
    pub(super) fn join(&mut self, a: usize, b: usize, conflict: impl Fn(usize, usize) -> bool) -> bool {
        let mut kept = self.group[a];
        let mut gone = self.group[b];
        if kept == gone || self.of(a).iter().any(|a| self.of(b).iter().any(|b| conflict(*a, *b))) {
            return kept == gone;
        }
        if self.members[kept].len() < self.members[gone].len() {
            std::mem::swap(&mut kept, &mut gone);
        }
        let moved = std::mem::take(&mut self.members[gone]);
        moved.iter().for_each(|member| self.group[*member] = kept);
        self.members[kept].extend(moved);
        true
    }

    /// The groups with more than one member, each sorted.
    pub(super) fn into_groups(self) -> impl Iterator<Item = Vec<usize>> {
        self.members.into_iter().filter(|members| members.len() > 1).map(|mut members| {
            members.sort_unstable();
            members
        })
    }
}
