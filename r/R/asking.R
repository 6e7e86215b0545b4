# One run of the command. Its only argument is "bridge": the request is JSON on its standard input,
# so nothing that a user wrote is ever on a command line.

FORMAT <- 1L
SECONDS_TO_STOP <- 10

# `job` holds the data, and the options that were given. See data_job().
ask <- function(verb, job) {
  folder <- tempfile("censreport")
  dir.create(file.path(folder, "data"), recursive = TRUE)
  on.exit(unlink(folder, recursive = TRUE))
  data <- job$source
  if (!is.null(job$table)) {
    data <- file.path(folder, "data", job$name)
    saveRDS(job$table, data, version = 2, compress = FALSE)
  }
  options <- job$options
  if (!is.null(job[["against"]])) {
    options$against <- file.path(folder, paste0(job$against_name, ".rds"))
    saveRDS(job[["against"]], options$against, version = 2)
  }
  request <- list(format = FORMAT, verb = verb, data = data, width = getOption("width"))
  request$options <- if (length(options)) options else structure(list(), names = character())
  files <- file.path(folder, c("request.json", "answer.json"))
  writeLines(as_json(request), files[1], useBytes = TRUE)
  answer <- run_command(find_command(), files[1], files[2])
  if (!is.null(job[["against"]])) { # To the user it is an object, and no file.
    renamed <- function(text) gsub(basename(options$against), job$against_name, text, fixed = TRUE)
    worded <- names(answer) != "files"
    answer[worded] <- rapply(answer[worded], renamed, "character", how = "replace")
  }
  if (!is.null(answer[["error"]])) {
    refuse(with_own_names(answer[["error"]], folder, job))
  }
  answer$warnings <- as.character(answer$warnings)
  answer
}

run_command <- function(command, request, answer) {
  force(command)
  child <- tryCatch(
    processx::process$new(
      command[1], c(command[-1], "bridge"),
      stdin = request, stdout = answer, stderr = "|", env = child_environment(),
      encoding = "UTF-8", windows_hide_window = TRUE
    ),
    error = function(error) refuse_command(command, "It could not be started.")
  )
  on.exit(stop_child(child))
  said <- character()
  while (child$is_incomplete_error()) {
    # A worker that outlives the command would keep its pipe open.
    if (child$poll_io(200)[["error"]] == "timeout" && !child$is_alive()) break
    lines <- child$read_error_lines()
    is_progress <- grepl("[0-9]%, about .* left$", lines)
    for (line in lines[is_progress]) message(line)
    said <- c(said, lines[!is_progress])
  }
  child$wait()
  found <- tryCatch(jsonlite::read_json(answer), error = function(error) NULL)
  if (!is.list(found) || !identical(found[["format"]], FORMAT)) {
    refuse_command(command, c(sprintf("Its exit status was %d.", child$get_exit_status()), said))
  }
  for (line in said) message(line)
  found
}

# As Ctrl-C at a terminal would, so that the command keeps its checkpoints and ends its workers.
stop_child <- function(child) {
  if (child$is_alive()) {
    child$interrupt()
    child$wait(1000 * SECONDS_TO_STOP)
    child$kill()
  }
}

refuse_command <- function(command, said) {
  ours <- utils::packageVersion("censreport")
  stated <- version_of(command)
  theirs <- numeric_version(sub("^([0-9]+([.][0-9]+)*).*", "\\1", stated), strict = FALSE)
  problem <- if (is.na(theirs)) {
    c(" does not run as censreport. Install censreport again, or correct CENSREPORT.", said)
  } else if (theirs < ours) {
    sprintf(" is version %s, and this package needs %s. Upgrade it with pip.", stated, ours)
  } else {
    newer <- sprintf("It is version %s, so install that version of this package.", stated)
    c(" gave no answer.", if (theirs > ours) newer, said)
  }
  refuse(
    "The command ", paste(command, collapse = " "), paste(problem, collapse = "\n"),
    class = "censreport_command_error"
  )
}

# A message names a temporary file, and counts the rows that were sent.
with_own_names <- function(message, folder, job) {
  if (!is.null(job$rows)) {
    places <- gregexpr("(?<=, row )[0-9]+", message, perl = TRUE)
    regmatches(message, places) <- list(job$rows[as.integer(regmatches(message, places)[[1]])])
  }
  for (start in c(file.path(folder, "data", ""), file.path(folder, ""))) {
    for (spelling in c(start, chartr("/", "\\", start))) {
      message <- gsub(spelling, "", message, fixed = TRUE)
    }
  }
  message
}

# jsonlite would round numbers to 15 digits. Names make a table, and I() keeps one value a list.
as_json <- function(x) {
  if (is.data.frame(x)) {
    x <- lapply(seq_len(nrow(x)), function(row) as.list(x[row, , drop = FALSE]))
  }
  if (is.null(x)) {
    return("null")
  }
  if (is.call(x)) { # Such as covariates = ~ lot, or cdf = quote(1 - exp(-x/s)).
    x <- deparse1(if (inherits(x, "formula")) x[[length(x)]] else x)
  }
  if (!is.list(x) && !is.atomic(x)) {
    refuse("An option cannot be a ", class(x)[1], ". Give text, numbers or a list of them.")
  }
  items <- if (is.list(x)) {
    vapply(x, as_json, "")
  } else if (anyNA(x)) {
    refuse("An option cannot be NA.")
  } else if (is.numeric(x)) {
    sub("Inf", "Infinity", sprintf("%.17g", x))
  } else if (is.logical(x)) {
    tolower(x)
  } else {
    json_text(x)
  }
  if (!is.null(names(x))) {
    pairs <- paste0(json_text(names(x)), ":", items, recycle0 = TRUE)
    if (all(nzchar(names(x))) && !anyDuplicated(names(x))) {
      return(paste0("{", paste(pairs, collapse = ","), "}"))
    }
    items <- ifelse(nzchar(names(x)), paste0("{", pairs, "}"), items)
  }
  is_single <- !is.list(x) && length(x) == 1 && !inherits(x, "AsIs")
  if (is_single) items else paste0("[", paste(items, collapse = ","), "]")
}

# In the C locale, R does not know what its own text is, and would spell out each byte.
as_utf8 <- function(x) {
  is_unknown <- Sys.getlocale("LC_CTYPE") == "C" & Encoding(x) == "unknown" & validUTF8(x)
  if (any(is_unknown)) Encoding(x)[is_unknown] <- "UTF-8"
  enc2utf8(x)
}

json_text <- function(x) {
  vapply(as_utf8(as.character(x)), jsonlite::toJSON, "", auto_unbox = TRUE, USE.NAMES = FALSE)
}
