namespace Phynn.Formats;

/// <summary>Turns what can go wrong in opening and decoding a file into messages that name it.</summary>
internal static class FileFaults
{
    /// <summary>Opens a file even while a spreadsheet or a logger has it open.</summary>
    public static FileStream OpenRead(string path)
    {
        if (Directory.Exists(path))
        {
            throw new InputException($"{path}: this is a folder. Name a file in it.");
        }

        return File.Exists(path)
            ? new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 1 << 16)
            : throw NotFound(path, []);
    }

    public static InputException NotFound(string path, IEnumerable<string> otherNames)
    {
        var folder = Path.GetDirectoryName(path) is { Length: > 0 } parent ? parent : ".";
        var options = new EnumerationOptions { IgnoreInaccessible = true };
        var neighbours = Directory.Exists(folder) ? Directory.EnumerateFileSystemEntries(folder, "*", options) : [];
        var names = neighbours.Take(1000).Select(entry => Path.GetFileName(entry)).Concat(otherNames);
        var hint = Spelling.Suggest(Path.GetFileName(path), names);
        return new InputException($"{path}: no such file or folder.{(hint.Length > 0 ? hint : " Check the path.")}");
    }

    public static InputException Damaged(string place, string cause, Exception? inner = null) =>
        new($"{place}: {cause.TrimEnd('.')}. The file is damaged or cut short: copy or save it again.", inner);

    public static T Guard<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (EndOfStreamException error)
        {
            throw Damaged(path, "it ends too soon", error);
        }
        catch (InvalidDataException error)
        {
            throw Damaged(path, "it cannot be unpacked", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path}: it cannot be read. {error.Message}", error);
        }
    }

    /// <summary>The same around another library's decoder, which may throw anything at a damaged file.</summary>
    public static T GuardDecoder<T>(string path, string format, Func<T> read)
    {
        try
        {
            return Guard(path, read);
        }
        catch (Exception error) when (error is not InputException
            && error.GetBaseException() is NotSupportedException or NotImplementedException)
        {
            throw new InputException(
                $"{path}: it uses a feature of {format} that is not read: "
                + $"{error.GetBaseException().Message.TrimEnd('.')}. "
                + "Save it again with its program's plainest options, or in another format.",
                error);
        }
        catch (Exception error) when (error is not InputException)
        {
            throw Damaged(path, $"it cannot be read as {format}: {error.Message}", error);
        }
    }
}
