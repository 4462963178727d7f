//! The source as a tree whose entries can be ticked.

use rustc_hash::FxHashSet;

use crate::copier::scan::{Kind, Node, ROOT, Table};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tick {
    All,
    Some,
    None,
}

pub struct Tree {
    /// The visible entries, each with its depth.
    pub rows: Vec<(Node, usize)>,
    pub cursor: usize,
    /// Left out with all they hold. None lies inside another.
    unticked: FxHashSet<Node>,
    /// The folders above those.
    partly: FxHashSet<Node>,
    /// By folder number.
    sizes: Vec<u64>,
}

impl Tree {
    pub fn new(table: &Table) -> Self {
        let mut tree = Self {
            rows: table.children(ROOT).map(|node| (node, 0)).collect(),
            cursor: 0,
            unticked: FxHashSet::default(),
            partly: FxHashSet::default(),
            sizes: vec![0; table.folder_count()],
        };
        for &node in table.order().iter().rev() {
            let above = table.folder_number(table[node].parent);
            tree.sizes[above] = tree.sizes[above].saturating_add(tree.size(table, node));
        }
        if tree.rows.len() == 1 {
            tree.open(table);
        }
        tree
    }

    pub fn size(&self, table: &Table, node: Node) -> u64 {
        if table[node].kind() == Kind::Folder {
            self.sizes[table.folder_number(node)]
        } else {
            table[node].size()
        }
    }

    pub fn tick(&self, table: &Table, node: Node) -> Tick {
        match self.hidden_by(table, node) {
            Some(_) => Tick::None,
            None if self.partly.contains(&node) => Tick::Some,
            None => Tick::All,
        }
    }

    pub fn unticked(&self) -> impl Iterator<Item = Node> {
        self.unticked.iter().copied()
    }

    fn hidden_by(&self, table: &Table, node: Node) -> Option<Node> {
        std::iter::once(node).chain(table.ancestors(node)).find(|it| self.unticked.contains(it))
    }

    pub fn is_open(&self, row: usize) -> bool {
        self.rows.get(row + 1).is_some_and(|next| next.1 > self.rows[row].1)
    }

    pub fn open(&mut self, table: &Table) {
        let Some(&(folder, depth)) =
            self.rows.get(self.cursor).filter(|_| !self.is_open(self.cursor))
        else {
            return;
        };
        let mut children: Vec<(Node, usize)> =
            table.children(folder).map(|child| (child, depth + 1)).collect();
        children.sort_by_key(|&(child, _)| table[child].kind() != Kind::Folder);
        self.rows.splice(self.cursor + 1..self.cursor + 1, children);
    }

    /// Closes the folder, or else goes up to the one that holds the cursor.
    pub fn close(&mut self) {
        let Some(&(_, depth)) = self.rows.get(self.cursor) else { return };
        match self.rows[self.cursor + 1..].iter().take_while(|row| row.1 > depth).count() {
            0 => {
                self.cursor = self.rows[..self.cursor]
                    .iter()
                    .rposition(|row| row.1 < depth)
                    .unwrap_or(self.cursor)
            }
            inside => _ = self.rows.drain(self.cursor + 1..=self.cursor + inside),
        }
    }

    pub fn toggle(&mut self, table: &Table) {
        let Some(&(node, _)) = self.rows.get(self.cursor) else { return };
        match (self.tick(table, node), self.hidden_by(table, node)) {
            (Tick::All, _) => _ = self.unticked.insert(node),
            (_, None) => {
                self.unticked.retain(|&inside| table.ancestors(inside).all(|above| above != node))
            }
            // Ticking one thing in an unticked folder leaves its neighbours out, level by level.
            (_, Some(top)) => {
                self.unticked.remove(&top);
                for kept in
                    std::iter::once(node).chain(table.ancestors(node)).take_while(|&it| it != top)
                {
                    self.unticked
                        .extend(table.children(table[kept].parent).filter(|&other| other != kept));
                }
            }
        }
        self.partly.clear();
        for &node in &self.unticked {
            table.ancestors(node).take_while(|&above| self.partly.insert(above)).for_each(drop);
        }
    }
}
