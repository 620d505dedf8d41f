//! graph_questions
