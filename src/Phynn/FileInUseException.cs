namespace Phynn;

/// <summary>A file cannot be replaced, as on Windows while a spreadsheet shows it.</summary>
internal sealed class FileInUseException(string path, Exception inner)
    : IOException($"{path}: it is read-only, or is open in another program. Close it there.", inner);
