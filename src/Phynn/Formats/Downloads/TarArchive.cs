using System.Formats.Tar;
using System.IO.Compression;

namespace Phynn.Formats.Downloads;

/// <summary>Unpacks the plain files of a .tar.gz, and refuses one that would write outside its folder.</summary>
internal static class TarArchive
{
    public static void Unpack(string path, string folder, CancellationToken cancellation)
    {
        var root = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)) + Path.DirectorySeparatorChar;
        using var reader = new TarReader(new GZipStream(File.OpenRead(path), CompressionMode.Decompress));
        while (reader.GetNextEntry() is { } entry)
        {
            cancellation.ThrowIfCancellationRequested();
            if (entry.EntryType is TarEntryType.Directory or TarEntryType.GlobalExtendedAttributes)
            {
                continue;
            }

            var target = Path.GetFullPath(Path.Combine(root, entry.Name.Replace('\\', '/')));
            if (entry.EntryType is not (TarEntryType.RegularFile or TarEntryType.V7RegularFile)
                || !target.StartsWith(root, StringComparison.Ordinal))
            {
                throw new RunException(
                    $"{path}: its entry {Quoted.Text(entry.Name)} is a link or leaves its folder, so it was not "
                    + "unpacked. Delete it, and get the data from another source.");
            }

            AtomicFile.Write(target, stream => entry.DataStream?.CopyTo(stream));
        }
    }
}
