# Where the command is.

cr_command <- function() {
  command <- find_command()
  structure(command, version = version_of(command))
}

# The program and its first arguments.
find_command <- function() {
  stated <- Sys.getenv("CENSREPORT")
  if (nzchar(stated)) {
    return(stated_command(stated))
  }
  found <- program_at(c("censreport", file.path(usual_folders(), "censreport")))
  if (length(found)) {
    return(found)
  }
  # On Windows, pip's folder of commands is seldom on the PATH, but Python's launcher is.
  pythons <- if (.Platform$OS.type == "windows") c("py", "python")
  for (python in unlist(lapply(pythons, program_at))) {
    if (!is.na(version_of(as_module(python)))) {
      return(as_module(python))
    }
  }
  refuse(
    "The censreport command was not found. This package needs it: install it with pip, as the ",
    "README says. If it is installed, give its place with ",
    "Sys.setenv(CENSREPORT = \"/path/to/censreport\"), or in .Renviron.",
    class = "censreport_command_error"
  )
}

# CENSREPORT is the command, a Python that has it, or words such as "py -3.12 -m censreport".
stated_command <- function(stated) {
  words <- stated
  if (!length(program_at(stated))) {
    words <- suppressWarnings(scan(text = chartr("\\", "/", stated), what = "", quiet = TRUE))
  }
  program <- program_at(words[1])
  if (!length(program)) {
    refuse(
      "The variable CENSREPORT is ", encodeString(stated, quote = "\""), ", which is no program. ",
      "Set it to the path of the censreport command, or unset it.",
      class = "censreport_command_error"
    )
  }
  is_python <- grepl("^py(thon)?[0-9.]*(exe)?$", basename(program), ignore.case = TRUE)
  if (is_python && length(words) == 1) as_module(program) else c(program, words[-1])
}

# -P keeps a file in the working folder from standing in for one of Python's modules.
as_module <- function(python) c(python, "-P", "-m", "censreport")

# The first that can be run, or none. Sys.which would hand each name to a shell.
program_at <- function(names) {
  on_path <- strsplit(Sys.getenv("PATH"), .Platform$path.sep, fixed = TRUE)[[1]]
  endings <- if (.Platform$OS.type == "windows") c(".exe", ".bat", ".cmd", "") else ""
  places <- lapply(path.expand(names[!is.na(names)]), function(name) {
    if (basename(name) == name) file.path(on_path[nzchar(on_path)], name) else name
  })
  files <- c(t(outer(as.character(unlist(places)), endings, paste0)))
  utils::head(files[file.access(files, 1) == 0 & !dir.exists(files)], 1)
}

# Where pipx, uv and pip put commands. RStudio on macOS does not get the shell's PATH.
usual_folders <- function() {
  on_macos <- c(
    "/opt/homebrew/bin", "/usr/local/bin", "~/Library/Python/3.*/bin",
    "/Library/Frameworks/Python.framework/Versions/3.*/bin",
    "~/miniforge3/bin", "~/miniconda3/bin", "~/anaconda3/bin", "/opt/anaconda3/bin"
  )
  home <- Sys.getenv(if (.Platform$OS.type == "windows") "USERPROFILE" else "HOME")
  c(file.path(home, ".local", "bin"), if (Sys.info()[["sysname"]] == "Darwin") Sys.glob(on_macos))
}

# NA if the command does not run, or is some other program.
version_of <- function(command) {
  said <- tryCatch(
    processx::run(
      command[1], c(command[-1], "--version"),
      env = child_environment(), timeout = 60, windows_hide_window = TRUE
    )$stdout,
    error = function(error) ""
  )
  if (grepl("^censreport [0-9]", said)) trimws(sub("^censreport ", "", said)) else NA_character_
}

# The command checks its fits with the R that calls it, and with this session's libraries.
child_environment <- function() {
  variables <- unclass(Sys.getenv())
  variables <- variables[nzchar(names(variables))] # Windows has some with no name.
  # What R CMD check and Rscript set for this process would break a new R, or strip it of stats.
  variables <- variables[!names(variables) %in% c("R_TESTS", "R_DEFAULT_PACKAGES")]
  variables["R_HOME"] <- R.home()
  variables["R_LIBS"] <- paste(.libPaths(), collapse = .Platform$path.sep)
  # R puts the system's libraries first, where they would displace those of a Python from elsewhere.
  if ("LD_LIBRARY_PATH" %in% names(variables)) {
    folders <- strsplit(variables[["LD_LIBRARY_PATH"]], ":", fixed = TRUE)[[1]]
    own <- folders[!grepl("^/usr/lib(64)?(/[^/]+-linux-gnu)?$", folders)]
    variables["LD_LIBRARY_PATH"] <- paste(own, collapse = ":")
  }
  variables
}
