//! What a step has to say.

/// What went wrong in one or more steps. The world stays valid whatever it says.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Report {
    /// Bodies that went non-finite. Each is put back to its rest shape, and moves no more.
    pub non_finite: u32,
    /// Bodies in fixed point in which a value left its range and saturated, counted in each step.
    pub range_exceeded: u32,
    /// Implicit bodies whose solve gave up short of its tolerance, counted in each step.
    pub not_converged: u32,
    /// Pairs of features that found no room among [`Capacity::contacts`](crate::Capacity::contacts), and so
    /// may pass through each other.
    pub contacts_dropped: u32,
    /// Ticks of a tool whose position was not finite or had jumped. Each gave no force, and started the tool again.
    pub tool_faults: u32,
    /// Tools that touched more facets than [`Capacity::tool_contacts`](crate::Capacity::tool_contacts) has room
    /// for, counted in each step.
    pub tool_overflow: u32,
    /// Cuts that ended short because their body's room for cutting was used up.
    pub cuts_stopped: u32,
    /// Contacts that went deep or stay deep, counted in each step. An overlap that is being eased out is not one.
    pub deep_contacts: u32,
    /// Bodies of which a part stays inside out, counted in each step.
    pub inside_out: u32,
    /// Bodies that were slowed because a step reached its bound on work, counted in each step.
    pub slowed: u32,
    /// Times that a body, or an island of bodies in contact, gained energy that nothing gave it. That is checked
    /// a few times a second, in a world that links [`kinds::AUDIT`](crate::kinds::AUDIT).
    pub energy_gained: u32,
    /// Bodies of which a part is strained beyond the range of its [law](crate::define::Law), counted in each step. That
    /// part stiffens no further. A reduced body counts if it is bent or pressed beyond what it was reduced for.
    pub overstretched: u32,
}

impl Report {
    /// Whether there is nothing to say.
    pub fn is_clean(&self) -> bool {
        *self == Self::default()
    }

    /// Each count with the name of its field.
    pub fn counts(&self) -> impl Iterator<Item = (&'static str, u32)> + use<> {
        [
            ("non_finite", self.non_finite),
            ("range_exceeded", self.range_exceeded),
            ("not_converged", self.not_converged),
            ("contacts_dropped", self.contacts_dropped),
            ("tool_faults", self.tool_faults),
            ("tool_overflow", self.tool_overflow),
            ("cuts_stopped", self.cuts_stopped),
            ("deep_contacts", self.deep_contacts),
            ("inside_out", self.inside_out),
            ("slowed", self.slowed),
            ("energy_gained", self.energy_gained),
            ("overstretched", self.overstretched),
        ]
        .into_iter()
    }
}

impl core::ops::AddAssign for Report {
    #[cfg_attr(target_os = "none", inline(never))]
    fn add_assign(&mut self, other: Self) {
        self.non_finite = self.non_finite.saturating_add(other.non_finite);
        self.range_exceeded = self.range_exceeded.saturating_add(other.range_exceeded);
        self.not_converged = self.not_converged.saturating_add(other.not_converged);
        self.contacts_dropped = self.contacts_dropped.saturating_add(other.contacts_dropped);
        self.cuts_stopped = self.cuts_stopped.saturating_add(other.cuts_stopped);
        self.tool_faults = self.tool_faults.saturating_add(other.tool_faults);
        self.tool_overflow = self.tool_overflow.saturating_add(other.tool_overflow);
        self.deep_contacts = self.deep_contacts.saturating_add(other.deep_contacts);
        self.inside_out = self.inside_out.saturating_add(other.inside_out);
        self.slowed = self.slowed.saturating_add(other.slowed);
        self.energy_gained = self.energy_gained.saturating_add(other.energy_gained);
        self.overstretched = self.overstretched.saturating_add(other.overstretched);
    }
}
