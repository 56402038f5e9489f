using Phynn.Formats.Sources;

namespace Phynn.Formats.Readers;

/// <summary>A file format. Its row in <see cref="FileKinds"/> is all else that it needs.</summary>
internal interface IReader
{
    /// <summary>False if the reader must seek in the file.</summary>
    static virtual bool MayBeGzipped => true;

    /// <summary>
    /// Whether the content is of this format. Every file is asked, so this must be quick, and must load no library.
    /// </summary>
    static abstract bool Matches(DataFile file);

    static abstract Source Open(DataFile file, Reading reading);
}
