//! Drawing the entry screen.

use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
    style::{Color, Stylize},
    text::Line,
    widgets::{Paragraph, Wrap},
};

use super::{browser::Browser, chooser::Chooser, tree::Tick};
use crate::{
    copier::{
        scan::Kind,
        ui::{
            look::{self, tint},
            running::volume_line,
        },
    },
    sys::bytes_of,
    text::{counted, printable, shown, size::human},
};

pub fn too_small(frame: &mut Frame) {
    frame.render_widget(
        Paragraph::new("This window is too small. q quits.").wrap(Wrap { trim: true }),
        frame.area(),
    );
}

fn title(step: &str) -> Line<'static> {
    Line::from(vec![" copyplus ".bold(), format!(" {step}").into()])
}

fn row(text: String, is_selected: bool) -> Line<'static> {
    if is_selected {
        Line::from(format!(">{text}")).reversed()
    } else {
        Line::from(format!(" {text}"))
    }
}

fn complaint(text: &str) -> Paragraph<'_> {
    Paragraph::new(Line::styled(text, tint(Color::Yellow))).wrap(Wrap { trim: true })
}

pub fn browser(frame: &mut Frame, browser: &Browser, scanned: Option<u64>) {
    let rows =
        [Constraint::Length(1), Constraint::Fill(1), Constraint::Length(1), Constraint::Length(1)];
    let [top, list, note, footer] = Layout::vertical(rows).areas(frame.area());
    frame.render_widget(title("Which folder do you want to copy?"), top);
    let block = look::panel(look::tail(&shown(&browser.folder), usize::from(list.width) - 6));
    let lines =
        look::window(browser.cursor, browser.names.len() + 1, block.inner(list).height.into()).map(
            |at| {
                let name = at.checked_sub(1).map_or("(this folder)".into(), |at| {
                    printable(bytes_of(&browser.names[at])) + "/"
                });
                row(format!(" {name}"), at == browser.cursor)
            },
        );
    frame.render_widget(Paragraph::new(lines.collect::<Vec<_>>()).block(block), list);
    let keys: &[_] = match scanned {
        Some(names) => {
            frame.render_widget(Line::from(format!(" Scanning: {}", counted(names, "name"))), note);
            &[("Esc", "back"), ("q", "quit")]
        }
        None => {
            frame.render_widget(complaint(browser.complaint.as_deref().unwrap_or_default()), note);
            &[("↑↓", "move"), ("→", "open"), ("←", "up"), ("Enter", "choose"), ("q", "quit")]
        }
    };
    frame.render_widget(look::keys(keys), footer);
}

pub fn chooser(frame: &mut Frame, chooser: &Chooser) {
    let area = frame.area();
    let rows = [
        Constraint::Length(1),
        Constraint::Length(2),
        Constraint::Fill(1),
        Constraint::Length(5),
        Constraint::Length(1),
    ];
    let [top, choices, middle, bottom, footer] = Layout::vertical(rows).areas(area);
    let [files, plan] = Layout::horizontal([Constraint::Fill(1); 2]).areas(middle);
    frame.render_widget(title("What goes, and where?"), top);
    frame.render_widget(Paragraph::new(choice_lines(chooser, area.width.into())), choices);
    draw_tree(frame, files, chooser);
    draw_plan(frame, plan, chooser);
    match &chooser.complaint {
        Some(text) => {
            frame.render_widget(complaint(text).block(look::panel("Not started")), bottom)
        }
        None => {
            let room = 3 * usize::from(area.width);
            let command: String = chooser.command.chars().take(room).collect();
            let more = if command.len() < chooser.command.len() {
                "; printed in full at the start"
            } else {
                ""
            };
            let block = look::panel(format!("The same from the command line{more}"));
            frame.render_widget(
                Paragraph::new(command).wrap(Wrap { trim: false }).block(block),
                bottom,
            );
        }
    }
    let keys: &[_] = match &chooser.question {
        Some((picker, _)) => {
            picker.draw(frame, Rect { y: 1, height: area.height - 2, ..area });
            &[("↑↓", "choose"), ("Enter", "use it"), ("Esc", "cancel")]
        }
        None => &[
            ("Space", "tick"),
            ("→←", "open"),
            ("d", "drive"),
            ("s", "size"),
            ("Enter", "start"),
            ("Esc", "back"),
            ("q", "quit"),
        ],
    };
    frame.render_widget(look::keys(keys), footer);
}

fn choice_lines(chooser: &Chooser, width: usize) -> Vec<Line<'static>> {
    let to = match (&chooser.to, &chooser.drive) {
        (Some(to), Some(drive)) => {
            format!("{} ({}, {} free)", shown(to), drive.kind(), human(drive.space.free))
        }
        _ => "press d to choose a drive or a folder".into(),
    };
    let size = match (&chooser.size, &chooser.drive) {
        (Some(size), _) => printable(size.as_bytes()),
        (None, Some(drive)) if !drive.is_root() => "fill the drive, then ask for the next".into(),
        (None, _) => "press s to choose".into(),
    };
    [(" To    ", to), (" Size  ", size)]
        .map(|(label, text)| Line::from(vec![label.bold(), look::tail(&text, width - 8).into()]))
        .to_vec()
}

fn draw_tree(frame: &mut Frame, area: Rect, chooser: &Chooser) {
    let (tree, table, ticked) = (&chooser.tree, &chooser.job.table, chooser.preview.latest.ticked);
    let mut block =
        look::panel(format!("Ticked: {}, {}", counted(ticked.files, "file"), human(ticked.bytes)));
    if chooser.unreadable > 0 {
        block = block.title_bottom(format!(
            " {} cannot be read ",
            counted(chooser.unreadable as u64, "path")
        ));
    }
    let inner = block.inner(area);
    let lines = look::window(tree.cursor, tree.rows.len(), inner.height.into()).map(|at| {
        let (node, depth) = tree.rows[at];
        let tick = match tree.tick(table, node) {
            Tick::All => "[x]",
            Tick::Some => "[-]",
            Tick::None => "[ ]",
        };
        let fold = match table[node].kind() {
            Kind::Folder if tree.is_open(at) => '▾',
            Kind::Folder => '▸',
            _ => ' ',
        };
        let indent = " ".repeat((2 * depth).min(usize::from(inner.width) / 3));
        let name = look::fit(
            &printable(table.name(node)),
            usize::from(inner.width).saturating_sub(indent.len() + 17),
        );
        row(
            format!("{indent}{tick} {fold} {name} {:>9}", human(tree.size(table, node))),
            at == tree.cursor,
        )
    });
    frame.render_widget(Paragraph::new(lines.collect::<Vec<_>>()).block(block), area);
}

fn draw_plan(frame: &mut Frame, area: Rect, chooser: &Chooser) {
    let plan = &chooser.preview.latest;
    let count = plan.volumes.len();
    let block = look::panel(match count {
        _ if chooser.preview.is_behind() => "Planning...".into(),
        0 => "Plan".into(),
        _ if chooser.size.is_none() && count > 1 => {
            format!("Plan: {} like this one", counted(count as u64, "drive"))
        }
        _ => format!(
            "Plan: {}{}",
            counted(count as u64, "volume"),
            if count == plan.lower_bound { ", optimal" } else { "" }
        ),
    });
    let inner = block.inner(area);
    if count == 0 {
        let text =
            plan.trouble.as_deref().unwrap_or("Choose a drive or a size to see the volumes.");
        return frame
            .render_widget(Paragraph::new(text).wrap(Wrap { trim: true }).block(block), area);
    }
    let line = |at: usize| {
        let info = &plan.volumes[at];
        volume_line(
            info,
            "",
            look::share(info.used, info.capacity),
            tint(Color::Green),
            inner.width.into(),
        )
    };
    // The last volume is the one that changes most, so it always shows.
    let lines: Vec<Line> = match usize::from(inner.height) {
        height if count <= height => (0..count).map(line).collect(),
        height => (0..height.saturating_sub(2))
            .map(line)
            .chain([Line::from(" ..."), line(count - 1)])
            .collect(),
    };
    frame.render_widget(Paragraph::new(lines).block(block), area);
}
