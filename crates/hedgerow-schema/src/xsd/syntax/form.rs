//! The schema for schemas: the attributes and children of each element, in each of its places.

use super::vocabulary::{Key, Tag};

/// What an element may have where it stands.
#[derive(Clone, Copy)]
pub(super) struct Form {
    /// What sets it apart from other elements of its name, to follow that name in a message.
    pub(super) place: &'static str,
    pub(super) required: &'static [Key],
    /// Beside `id`, which all but the parts of an annotation may have.
    pub(super) optional: &'static [Key],
    pub(super) slots: &'static [Slot],
}

/// A run of children, each with one of these tags.
pub(super) struct Slot {
    pub(super) tags: &'static [Tag],
    pub(super) is_required: bool,
    pub(super) repeats: bool,
    /// Whether it shuts out the slots after it.
    pub(super) is_last: bool,
}

const fn optional(tags: &'static [Tag]) -> Slot {
    Slot {
        tags,
        is_required: false,
        repeats: false,
        is_last: false,
    }
}

const fn one(tags: &'static [Tag]) -> Slot {
    Slot {
        is_required: true,
        ..optional(tags)
    }
}

const fn any(tags: &'static [Tag]) -> Slot {
    Slot {
        repeats: true,
        ..optional(tags)
    }
}

/// The children of each kind of element, in order.
mod content {
    use super::Tag::*;
    use super::{Slot, any, one, optional};

    const NOTE: Slot = optional(&[Annotation]);
    const SIMPLE: Slot = optional(&[SimpleType]);
    const PARTICLE: Slot = optional(&[Sequence, Choice, All, Group]);
    const USES: Slot = any(&[Attribute, AttributeGroup]);
    const WILDCARD: Slot = optional(&[AnyAttribute]);
    const FACETS: Slot = any(&[
        Enumeration,
        Pattern,
        Length,
        MinLength,
        MaxLength,
        MinInclusive,
        MinExclusive,
        MaxInclusive,
        MaxExclusive,
        TotalDigits,
        FractionDigits,
        WhiteSpace,
    ]);

    pub(super) const LEAF: &[Slot] = &[NOTE];
    pub(super) const SCHEMA: &[Slot] = &[
        any(&[Include, Import, Redefine, Annotation]),
        any(&[
            Element,
            ComplexType,
            SimpleType,
            Attribute,
            Group,
            AttributeGroup,
            Notation,
            Annotation,
        ]),
    ];
    pub(super) const REDEFINE: &[Slot] = &[any(&[
        ComplexType,
        SimpleType,
        Group,
        AttributeGroup,
        Annotation,
    ])];
    pub(super) const ANNOTATION: &[Slot] = &[any(&[Documentation, Appinfo])];
    pub(super) const ELEMENT: &[Slot] = &[
        NOTE,
        optional(&[ComplexType, SimpleType]),
        any(&[Unique, Key, Keyref]),
    ];
    pub(super) const TYPED: &[Slot] = &[NOTE, SIMPLE];
    pub(super) const SIMPLE_TYPE: &[Slot] = &[NOTE, one(&[Restriction, List, Union])];
    pub(super) const UNION: &[Slot] = &[NOTE, any(&[SimpleType])];
    pub(super) const COMPLEX_TYPE: &[Slot] = &[
        NOTE,
        Slot {
            is_last: true,
            ..optional(&[SimpleContent, ComplexContent])
        },
        PARTICLE,
        USES,
        WILDCARD,
    ];
    pub(super) const DERIVED: &[Slot] = &[NOTE, one(&[Restriction, Extension])];
    pub(super) const VALUES: &[Slot] = &[NOTE, SIMPLE, FACETS];
    pub(super) const VALUES_AND_ATTRIBUTES: &[Slot] = &[NOTE, SIMPLE, FACETS, USES, WILDCARD];
    pub(super) const CHILDREN_AND_ATTRIBUTES: &[Slot] = &[NOTE, PARTICLE, USES, WILDCARD];
    pub(super) const ATTRIBUTES: &[Slot] = &[NOTE, USES, WILDCARD];
    pub(super) const GROUP: &[Slot] = &[NOTE, one(&[Sequence, Choice, All])];
    pub(super) const ALL: &[Slot] = &[NOTE, any(&[Element])];
    pub(super) const PARTICLES: &[Slot] = &[NOTE, any(&[Element, Group, Choice, Sequence, Any])];
    pub(super) const IDENTITY: &[Slot] = &[
        NOTE,
        one(&[Selector]),
        Slot {
            repeats: true,
            ..one(&[Field])
        },
    ];
}

impl Form {
    const fn new(
        required: &'static [Key],
        optional: &'static [Key],
        slots: &'static [Slot],
    ) -> Self {
        Self {
            place: "",
            required,
            optional,
            slots,
        }
    }

    const fn at(self, place: &'static str) -> Self {
        Self { place, ..self }
    }

    /// The form of `tag` inside `parent`, with or without a `ref`.
    pub(super) fn of(tag: Tag, parent: Tag, is_reference: bool) -> Self {
        use self::content::*;
        use Key::*;
        const GLOBAL: &str = " at the top level";
        const LOCAL: &str = " below the top level";
        const REFERENCE: &str = " with a `ref`";
        const OCCURS: &[Key] = &[MinOccurs, MaxOccurs];

        let is_global = matches!(parent, Tag::Schema | Tag::Redefine);
        let form = Self::new;
        match tag {
            Tag::Schema => form(
                &[],
                &[
                    TargetNamespace,
                    ElementFormDefault,
                    AttributeFormDefault,
                    BlockDefault,
                    FinalDefault,
                    Version,
                ],
                SCHEMA,
            ),
            Tag::Include => form(&[SchemaLocation], &[], LEAF),
            Tag::Import => form(&[], &[Namespace, SchemaLocation], LEAF),
            Tag::Redefine => form(&[SchemaLocation], &[], REDEFINE),
            Tag::Annotation => form(&[], &[], ANNOTATION),
            Tag::Appinfo | Tag::Documentation => form(&[], &[Source], &[]),
            Tag::Notation => form(&[Name], &[Public, System], LEAF),

            Tag::Element if is_global => form(
                &[Name],
                &[
                    Type,
                    Default,
                    Fixed,
                    Nillable,
                    Abstract,
                    SubstitutionGroup,
                    Block,
                    Final,
                ],
                ELEMENT,
            )
            .at(GLOBAL),
            Tag::Element if is_reference => form(&[Ref], OCCURS, LEAF).at(REFERENCE),
            Tag::Element => form(
                &[Name],
                &[
                    Ref, Type, MinOccurs, MaxOccurs, Default, Fixed, Nillable, Block, Form,
                ],
                ELEMENT,
            )
            .at(LOCAL),
            Tag::Attribute if is_global => form(&[Name], &[Type, Default, Fixed], TYPED).at(GLOBAL),
            Tag::Attribute if is_reference => {
                form(&[Ref], &[Use, Default, Fixed], LEAF).at(REFERENCE)
            }
            Tag::Attribute => {
                form(&[Name], &[Ref, Type, Use, Default, Fixed, Form], TYPED).at(LOCAL)
            }

            Tag::SimpleType if is_global => form(&[Name], &[Final], SIMPLE_TYPE).at(GLOBAL),
            Tag::SimpleType => form(&[], &[], SIMPLE_TYPE).at(LOCAL),
            Tag::List => form(&[], &[ItemType], TYPED),
            Tag::Union => form(&[], &[MemberTypes], UNION),
            Tag::ComplexType if is_global => {
                form(&[Name], &[Mixed, Abstract, Block, Final], COMPLEX_TYPE).at(GLOBAL)
            }
            Tag::ComplexType => form(&[], &[Mixed], COMPLEX_TYPE).at(LOCAL),
            Tag::SimpleContent => form(&[], &[], DERIVED),
            Tag::ComplexContent => form(&[], &[Mixed], DERIVED),
            Tag::Restriction | Tag::Extension => match (tag, parent) {
                (_, Tag::SimpleType) => form(&[], &[Base], VALUES).at(" of a simple type"),
                (_, Tag::ComplexContent) => {
                    form(&[Base], &[], CHILDREN_AND_ATTRIBUTES).at(" of complex content")
                }
                (Tag::Extension, _) => form(&[Base], &[], ATTRIBUTES).at(" of simple content"),
                _ => form(&[Base], &[], VALUES_AND_ATTRIBUTES).at(" of simple content"),
            },

            Tag::Group if is_global => form(&[Name], &[], GROUP).at(GLOBAL),
            Tag::Group => form(&[Ref], OCCURS, LEAF).at(LOCAL),
            Tag::AttributeGroup if is_global => form(&[Name], &[], ATTRIBUTES).at(GLOBAL),
            Tag::AttributeGroup => form(&[Ref], &[], LEAF).at(LOCAL),
            Tag::All | Tag::Choice | Tag::Sequence => {
                let slots = if tag == Tag::All { ALL } else { PARTICLES };
                match parent {
                    Tag::Group => form(&[], &[], slots).at(" of a named group"),
                    _ => form(&[], OCCURS, slots),
                }
            }
            Tag::Any => form(
                &[],
                &[Namespace, ProcessContents, MinOccurs, MaxOccurs],
                LEAF,
            ),
            Tag::AnyAttribute => form(&[], &[Namespace, ProcessContents], LEAF),

            Tag::Unique | Tag::Key => form(&[Name], &[], IDENTITY),
            Tag::Keyref => form(&[Name, Refer], &[], IDENTITY),
            Tag::Selector | Tag::Field => form(&[Xpath], &[], LEAF),

            Tag::Pattern | Tag::Enumeration => form(&[Value], &[], LEAF),
            Tag::Length
            | Tag::MinLength
            | Tag::MaxLength
            | Tag::WhiteSpace
            | Tag::MinInclusive
            | Tag::MinExclusive
            | Tag::MaxInclusive
            | Tag::MaxExclusive
            | Tag::TotalDigits
            | Tag::FractionDigits => form(&[Value], &[Fixed], LEAF),
        }
    }

    pub(super) fn keys(self) -> impl Iterator<Item = Key> {
        self.required.iter().chain(self.optional).copied()
    }

    pub(super) fn allows(self, key: Key) -> bool {
        self.keys().any(|it| it == key) || (key == Key::Id && !self.is_free())
    }

    /// Whether it may hold any XML at all.
    pub(super) fn is_free(self) -> bool {
        self.slots.is_empty()
    }

    pub(super) fn tags(self) -> impl Iterator<Item = Tag> {
        self.slots.iter().flat_map(|slot| slot.tags).copied()
    }
}

/// How far the children of an element have come through the slots of its form.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    /// The first slot that the next child may be in.
    next: usize,
    /// The first slot that has had no child, nor has any after it.
    unfilled: usize,
}

impl Cursor {
    /// Moves on to a child, if it may come now or once the required ones before it have.
    pub(super) fn after(self, tag: Tag, form: Form) -> Option<Self> {
        let (index, slot) = (form.slots.iter().enumerate().skip(self.next))
            .find(|(_, slot)| slot.tags.contains(&tag))?;
        let next = if slot.is_last {
            form.slots.len()
        } else {
            index + usize::from(!slot.repeats)
        };
        Some(Self {
            next,
            unfilled: index + 1,
        })
    }

    /// The first required slot that is left empty on the way to `later`, or to the end.
    pub(super) fn gap(self, later: Option<Self>, form: Form) -> Option<&'static Slot> {
        let end = later.map_or(form.slots.len(), |later| later.unfilled - 1);
        form.slots
            .get(self.unfilled..end)?
            .iter()
            .find(|slot| slot.is_required)
    }
}
