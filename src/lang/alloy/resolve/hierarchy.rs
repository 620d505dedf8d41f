//! The parents, children and types of signatures.

use super::{Resolved, Resolver};
use crate::lang::alloy::program::SigId;
use crate::lang::alloy::syntax::MAX_NESTING;
use crate::lang::alloy::types::{Column, Type};

impl Resolver {
    /// Resolves the parents of every signature.
    pub(super) fn link_sigs(&mut self) -> Resolved<()> {
        for (sig, module, index) in self.written_sigs() {
            for name in &self.file(module).sigs[index].parents {
                let parent = self.modules.sig(module, name, &self.program)?;
                let closed = parent.is_built_in() && parent != SigId::UNIV;
                if !self.program[sig].is_subset() && (closed || self.program[parent].is_subset()) {
                    let message = format!("`{}` cannot be extended; use `in`", name.text);
                    return self.error(name.span, message);
                }
                self.program[sig].parents.push(parent);
            }
        }
        self.program[SigId::INDEX].parents.push(SigId::INT);
        Ok(())
    }

    /// Numbers the signatures in preorder, which gives each its type.
    pub(super) fn type_sigs(&mut self) -> Resolved<()> {
        for sig in (1..self.program.sigs.len()).map(SigId) {
            if self.program[sig].parents.is_empty() {
                self.program[sig].parents.push(SigId::UNIV);
            }
            if !self.program[sig].is_subset() {
                let parent = self.program[sig].parents[0];
                self.program[parent].children.push(sig);
            }
        }
        let mut heights = vec![None; self.program.sigs.len()];
        for sig in self.program.declared() {
            self.height(sig, 0, &mut heights)?;
        }
        self.number(SigId::UNIV, 0);
        let mut subsets: Vec<SigId> = self.program.declared().collect();
        subsets.retain(|&sig| self.program[sig].is_subset());
        subsets.sort_by_key(|sig| heights[sig.0]);
        for sig in subsets {
            let types = self.program[sig].parents.iter().map(|&parent| &self.program[parent].ty);
            self.program[sig].ty = types.fold(Type::empty(1), |union, ty| union.merge(ty));
        }
        Ok(())
    }

    /// The longest chain of ancestors above a signature that has `below` descendants under it.
    fn height(&self, sig: SigId, below: u32, heights: &mut [Option<u32>]) -> Resolved<u32> {
        let declaration = &self.program[sig];
        let mut height = heights[sig.0].unwrap_or(0);
        if below + height > MAX_NESTING {
            let name = &declaration.name;
            let message =
                format!("`{name}` is its own ancestor, or has over {MAX_NESTING} of them");
            return self.error(declaration.span, message);
        }
        if heights[sig.0].is_none() {
            for &parent in declaration.parents.iter().filter(|parent| !parent.is_built_in()) {
                height = height.max(self.height(parent, below + 1, heights)? + 1);
            }
        }
        heights[sig.0] = Some(height);
        Ok(height)
    }

    fn number(&mut self, sig: SigId, start: u32) -> u32 {
        let children = self.program[sig].children.clone();
        let end = children.into_iter().fold(start + 1, |next, child| self.number(child, next));
        let column = if sig == SigId::UNIV { Column::UNIV } else { Column { start, end } };
        self.program[sig].column = column;
        self.program[sig].ty = Type::of(&[column]);
        end
    }

    /// The written signatures in their order, except that each follows its ancestors.
    pub(super) fn ancestors_first(&self) -> Vec<(SigId, usize, usize)> {
        let mut places = vec![None; self.program.sigs.len()];
        let written = self.written_sigs();
        written.iter().for_each(|&entry| places[entry.0.0] = Some(entry));
        let mut ordered = Vec::with_capacity(written.len());
        let mut pending: Vec<SigId> = written.iter().rev().map(|entry| entry.0).collect();
        while let Some(sig) = pending.pop() {
            match self.program[sig].parents.iter().find(|parent| places[parent.0].is_some()) {
                Some(&parent) => pending.extend([sig, parent]),
                None => ordered.extend(places[sig.0].take()),
            }
        }
        ordered
    }
}
