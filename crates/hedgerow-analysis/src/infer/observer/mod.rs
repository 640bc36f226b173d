//! Counts what documents hold as they stream past, with no allocation for an event that is like an
//! earlier one.

mod tables;
mod xsi;

use std::ops::Range;

use hedgerow_xml::{
    Context, Diagnostic, Flow, Halt, Handler, Limits, Markup, Mode, Name, Reader, Result, StartTag,
    Text,
};

use self::tables::{StateId, Tables};
use self::xsi::Demand;
use super::entities::Entities;
use super::profile::{Marks, Profile, ProfileId};
use super::values::LONGEST_VALUE;
use super::vocabulary::{NameId, Vocabulary};
use super::{Options, Target};

/// What one thread has seen of any number of documents.
pub struct Observer {
    options: Options,
    vocabulary: Vocabulary,
    tables: Tables,
    entities: Entities,
    /// How many elements and documents have begun.
    serial: u64,
}

impl Observer {
    /// One that has seen nothing.
    pub fn new(options: Options) -> Self {
        Self {
            options,
            vocabulary: Vocabulary::new(),
            tables: Tables::new(options),
            entities: Entities::default(),
            serial: 0,
        }
    }

    /// Reads a document. If there is an error, or `report` halts, it has been counted in part, and
    /// nothing should be learnt from this observer.
    pub fn observe(
        &mut self,
        reader: &mut Reader<'_>,
        limits: &Limits,
        report: &mut dyn FnMut(Diagnostic) -> Flow,
    ) -> Result<()> {
        // Most validators see the attributes that a DOCTYPE supplies, so a schema must allow them.
        reader.set_mode(Mode::Defaults);
        let mut whitespace = Marks::WHITESPACE;
        if reader.claims_to_stand_alone()? {
            whitespace |= Marks::STANDALONE_WHITESPACE;
        }
        self.entities.begin_document();
        let frame = self.open(ProfileId::DOCUMENT);
        let mut pass = Pass {
            observer: self,
            limits,
            report,
            frame,
            ancestors: Vec::new(),
            stamps: Vec::new(),
            whitespace,
            text: String::new(),
            demand: None,
        };
        reader.run(&mut pass)?;
        pass.close();
        Ok(())
    }

    #[inline(always)]
    fn open(&mut self, id: ProfileId) -> Frame {
        let site = self.tables.site(id);
        site.census.elements += 1;
        site.open += 1;
        self.serial += 1;
        let is_plain = site.census.values.are_plain() || self.options.target == Target::Dtd;
        Frame {
            serial: self.serial,
            site: id,
            state: site.start,
            marks: Marks::default(),
            is_nested: site.open > 1,
            wants: if is_plain { Want::Nothing } else { Want::Value },
        }
    }

    pub(super) fn finish(self) -> (Vocabulary, Vec<Profile>, Entities) {
        (self.vocabulary, self.tables.into_profiles(), self.entities)
    }
}

/// An open element.
#[derive(Clone, Copy)]
struct Frame {
    serial: u64,
    site: ProfileId,
    state: StateId,
    marks: Marks,
    /// Whether an ancestor has the same site, and so needs its stamps back.
    is_nested: bool,
    wants: Want,
}

/// What is yet to be done with an element's text.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Want {
    Nothing,
    /// It is to be classified.
    Value,
    /// It is to be held to the [`Demand`].
    Check,
}

/// An observer's way through one document.
struct Pass<'a> {
    observer: &'a mut Observer,
    limits: &'a Limits,
    report: &'a mut dyn FnMut(Diagnostic) -> Flow,
    frame: Frame,
    ancestors: Vec<Frame>,
    /// The stamps that nested elements have replaced.
    stamps: Vec<Replaced>,
    /// What whitespace means in this document.
    whitespace: Marks,
    /// The open element's text so far, if that is wanted and comes in pieces.
    text: String,
    demand: Option<Demand>,
}

struct Replaced {
    by: u64,
    state: StateId,
    stamp: u64,
}

impl Pass<'_> {
    /// Counts a child of the open element, and gives the site that it belongs to.
    #[inline(always)]
    fn child(&mut self, name: NameId) -> ProfileId {
        let (frame, tables) = (&mut self.frame, &mut self.observer.tables);
        frame.state = tables.step(frame.state, name);
        frame.wants = Want::Nothing;
        let state = tables.state(frame.state);
        state.child.occurrences += 1;
        if state.stamp != frame.serial {
            if frame.is_nested {
                self.stamps.push(Replaced {
                    by: frame.serial,
                    state: frame.state,
                    stamp: state.stamp,
                });
            }
            state.stamp = frame.serial;
            state.child.parents += 1;
        }
        state.child.profile
    }

    #[inline(always)]
    fn enter(&mut self, site: ProfileId) {
        self.text.clear();
        self.ancestors.push(self.frame);
        self.frame = self.observer.open(site);
    }

    #[inline(never)]
    fn enter_with_attributes(
        &mut self,
        declared: ProfileId,
        tag: &StartTag<'_>,
        context: &Context<'_>,
    ) -> Flow {
        let Options {
            target,
            max_enumeration,
            ..
        } = self.observer.options;
        let is_xsi = |symbol| target == Target::Xsd && NameId(symbol) <= NameId::LAST_XSI;
        if tag.attributes().any(|it| is_xsi(it.symbol())) {
            self.enter_with_xsi(declared, tag, context)?;
        } else {
            self.enter(declared);
        }
        let tables = &mut self.observer.tables;
        let mut slot = tables.site(self.frame.site).first_slot;
        let mut is_news = false;
        for (place, found) in tag.attributes().enumerate() {
            if is_xsi(found.symbol()) || (found.is_declaration() && target != Target::Dtd) {
                continue;
            }
            let attribute = tables.attribute(&mut slot, NameId(found.symbol()));
            is_news |= attribute.written == 0;
            attribute.place = attribute.place.max(place);
            if !found.is_defaulted() {
                attribute.written += 1;
            } else if found.is_declaration() {
                attribute.supply(found.value());
            }
            if let (Target::Dtd, Some(text)) = (target, found.unexpanded()) {
                self.observer.entities.add_all_in(text, context);
            }
            if !attribute.values.are_plain() {
                attribute.values.add(found.value(), max_enumeration);
            }
        }
        if is_news && target == Target::Xsd {
            self.check_declarable(tag, context)?;
        }
        Ok(())
    }

    #[cold]
    fn give_up(&mut self, tag: &StartTag<'_>, context: &Context<'_>) -> Flow {
        let error = self.observer.options.too_many_names();
        (self.report)(error.at(context.location(tag.name_range())))?;
        Err(Halt)
    }

    #[inline(always)]
    fn add_value(&mut self, whole: Option<&str>) {
        let most_words = self.observer.options.max_enumeration;
        let values = &mut self.observer.tables.site(self.frame.site).census.values;
        values.add(whole.unwrap_or(&self.text), most_words);
        self.frame.wants = Want::Nothing;
    }

    /// Counts the end of the open element.
    #[inline(always)]
    fn close(&mut self) {
        let (frame, tables) = (&self.frame, &mut self.observer.tables);
        let site = tables.site(frame.site);
        site.open -= 1;
        site.census.marks |= frame.marks;
        if frame.state == site.start {
            return;
        }
        site.census.parents += 1;
        if frame.marks.meet(Marks::TEXT) {
            site.census.marks |= Marks::MIXED;
            site.census.values.make_plain();
        }
        tables.state(frame.state).child.is_last = true;
        while let Some(replaced) = self.stamps.pop_if(|it| it.by == frame.serial) {
            tables.state(replaced.state).stamp = replaced.stamp;
        }
    }
}

impl Handler for Pass<'_> {
    fn symbol(&mut self, name: Name<'_>) -> u32 {
        let Observer {
            options,
            vocabulary,
            ..
        } = &mut *self.observer;
        if options.target == Target::Dtd {
            return vocabulary.intern("", "", name.qualified).0;
        }
        let prefix = name.qualified.split_once(':').unwrap_or_default().0;
        vocabulary.intern(name.namespace, prefix, name.local).0
    }

    #[inline(always)]
    fn start(&mut self, tag: &StartTag<'_>, context: &Context<'_>) -> Flow {
        if self.frame.wants == Want::Check {
            return self.refuse_content(tag.name_range(), context);
        }
        let site = self.child(NameId(tag.symbol()));
        if tag.attributes().next().is_some() {
            self.enter_with_attributes(site, tag, context)?;
        } else {
            self.enter(site);
        }
        match self.observer.tables.room {
            Some(_) => Ok(()),
            None => self.give_up(tag, context),
        }
    }

    #[inline(always)]
    fn end(&mut self, range: Range<usize>, context: &Context<'_>) -> Flow {
        match self.frame.wants {
            Want::Nothing => {}
            Want::Value => self.add_value(None),
            Want::Check => self.check_value(range, context)?,
        }
        self.close();
        if let Some(parent) = self.ancestors.pop() {
            self.frame = parent;
        }
        Ok(())
    }

    #[inline(always)]
    fn text(&mut self, text: &Text<'_>, context: &Context<'_>) -> Flow {
        self.frame.marks |= match text.blank && text.literal {
            true => self.whitespace,
            false => Marks::TEXT,
        };
        match self.frame.wants {
            Want::Nothing => {}
            Want::Value if text.blank && self.text.is_empty() => {}
            Want::Value if text.last && self.text.is_empty() => self.add_value(Some(text.content)),
            Want::Value if self.text.len() > LONGEST_VALUE => {}
            Want::Value => self.text.push_str(text.content),
            Want::Check => return self.keep_for_check(text, context),
        }
        Ok(())
    }

    fn markup(&mut self, markup: Markup<'_>, _: Range<usize>, context: &Context<'_>) -> Flow {
        if let (Target::Dtd, Markup::Reference(name)) = (self.observer.options.target, markup) {
            self.observer.entities.add(name, context);
        }
        self.frame.marks |= Marks::MARKUP;
        Ok(())
    }

    fn report(&mut self, diagnostic: Diagnostic) -> Flow {
        (self.report)(diagnostic)
    }
}
