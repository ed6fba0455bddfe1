read_answer <- function(path) {
  answer <- jsonlite::read_json(path, simplifyVector = TRUE, simplifyDataFrame = FALSE, simplifyMatrix = FALSE)
  for (field in c("theta", "se")) {
    answer[[field]] <- vapply(answer[[field]], as.numeric, 0)
  }
  answer
}

# The result has all the fields of the JSON, in R's names and labels.
new_result <- function(answer, plan, job) {
  finish <- function(fields) {
    result <- in_r_terms(fields, plan$draft)
    result$warnings <- data.frame(
      code = vapply(fields$warnings, `[[`, "", "code"), message = vapply(fields$warnings, `[[`, "", "message")
    )
    held <- plan$draft$held
    result$theta <- c(result$theta, held)
    result$se <- c(result$se, 0 * held)
    result$held_parameters <- as.character(c(result$held_parameters, names(held)))
    result$notes <- plan$draft$notes
    structure(result, class = "autoinfl", job = job, frame = plan$draft$frame)
  }
  one_scheme <- function(fields) {
    fields$components <- component_table(fields, plan)
    structure(finish(fields), row_ids = row_ids(fields, plan), engine_ids = fields$components$id)
  }
  if (is.null(answer[["schemes"]])) {
    return(one_scheme(answer))
  }
  result <- finish(answer[names(answer) != "schemes"])
  shared <- answer[!names(answer) %in% c("schemes", "overturn")]
  result$schemes <- lapply(answer$schemes, function(own) one_scheme(c(shared[!names(shared) %in% names(own)], own)))
  names(result$schemes) <- vapply(result$schemes, `[[`, "", "scheme")
  result$components <- stack_tables(lapply(result$schemes, `[[`, "components"))
  result
}

in_r_terms <- function(fields, draft) {
  columns <- inverted(draft$perturbed)
  for (i in seq_along(fields)) {
    key <- names(fields)[i] %||% ""
    value <- fields[[i]]
    if (key %in% c("theta", "se", "shifts", "overturn") && !is.null(names(value))) {
      names(value) <- look_up(names(value), draft$names)
    }
    if (is.list(value)) {
      value <- in_r_terms(value, draft)
    } else if (is.character(value)) {
      value <- look_up(value, switch(key,
        id = ,
        cluster = draft$labels,
        omega = columns,
        objective = ,
        variance_parameters = ,
        held_parameters = draft$names
      ))
    }
    fields[i] <- list(value)
  }
  fields
}

component_table <- function(fields, plan) {
  table <- as.data.frame(lapply(fields$components, function(x) if (is.character(x)) x else as.numeric(x)))
  draft <- plan$draft
  whole <- fields$unit == "row" && is.null(plan$options[["top"]]) && is.null(table[["omega"]])
  if (!whole || all(draft$used) || length(draft$used) != length(draft$ids)) {
    return(table)
  }
  # A row of weight zero is in the model's frame, and has no influence.
  table <- table[match(draft$ids, table$id), ]
  table$id <- draft$ids
  table[!draft$used, intersect(names(table), c("grad", "c", "b", "fi", "si", "ssi", "hmax"))] <- 0
  rownames(table) <- NULL
  table
}

# The id of the component that each row of the frame belongs to, or NULL if components are not made of rows.
row_ids <- function(fields, plan) {
  draft <- plan$draft
  if (fields$unit == "row") {
    return(draft$ids)
  }
  stated <- c(plan$options[["unit"]], plan$options[["cluster"]])
  candidates <- draft$groups[c(intersect(stated, names(draft$groups)), names(draft$groups))]
  text <- paste(option_text("model", plan$options[["model"]] %||% ""), collapse = "")
  groups <- names(candidates) %in% stated | vapply(names(candidates), function(name) {
    grepl(paste0("\\|\\s*`?\\Q", name, "\\E`?\\s*[)/]"), text, perl = TRUE)
  }, NA)
  Find(function(labels) all(fields$components$id %in% labels), candidates[groups])
}

stack_tables <- function(tables) {
  columns <- unique(unlist(lapply(tables, names)))
  stacked <- do.call(rbind, Map(function(scheme, table) {
    table[setdiff(columns, names(table))] <- NA
    cbind(scheme = scheme, table[columns])
  }, names(tables), tables))
  rownames(stacked) <- NULL
  stacked
}
