//! A scanned source, for a tree.

use std::sync::Arc;

use crate::{
    copier::{
        plan::Job,
        scan::{Kind, Node},
        ui::entry::tree::Entries,
    },
    text::size,
};

pub struct Scanned {
    pub job: Arc<Job>,
    /// By folder number.
    sizes: Vec<u64>,
}

impl Scanned {
    pub fn new(job: Arc<Job>) -> Self {
        let mut scanned = Self { sizes: vec![0; job.table.folder_count()], job: Arc::clone(&job) };
        for &node in job.table.order().iter().rev() {
            let above = job.table.folder_number(job.table[node].parent);
            scanned.sizes[above] = scanned.sizes[above].saturating_add(scanned.size(node));
        }
        scanned
    }

    fn size(&self, node: Node) -> u64 {
        let table = &self.job.table;
        if self.is_folder(node) {
            self.sizes[table.folder_number(node)]
        } else {
            table[node].size()
        }
    }
}

impl Entries for Scanned {
    fn children(&self, node: Node) -> impl Iterator<Item = Node> {
        self.job.table.children(node)
    }

    fn parent(&self, node: Node) -> Node {
        self.job.table[node].parent
    }

    fn name(&self, node: Node) -> &[u8] {
        self.job.table.name(node)
    }

    fn is_folder(&self, node: Node) -> bool {
        self.job.table[node].kind() == Kind::Folder
    }

    fn columns(&self, node: Node) -> String {
        format!("{:>9}", size::human(self.size(node)))
    }
}
