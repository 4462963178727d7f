//! The order in which people expect names.

/// Sorts without regard to letter case, and numbers by their value: `IMG_2` before `img_10`.
pub fn natural_key(name: &[u8]) -> Vec<u8> {
    let mut key = Vec::with_capacity(name.len() + 4);
    for run in name.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        if run[0].is_ascii_digit() {
            let digits = &run[run.iter().take_while(|&&digit| digit == b'0').count()..];
            key.extend([b'0', digits.len().min(255) as u8]);
            key.extend(digits);
        } else {
            key.extend(String::from_utf8_lossy(run).to_lowercase().bytes());
        }
    }
    key
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_sort_by_value_and_letters_in_any_case() {
        let names = ["9", "a", "IMG_2.jpg", "img_003", "IMG_10", "IMG_10a", "IMG_a", "Éa", "éb"];
        assert!(names.is_sorted_by_key(|name| natural_key(name.as_bytes())));
    }
}
