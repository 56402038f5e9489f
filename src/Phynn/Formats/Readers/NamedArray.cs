namespace Phynn.Formats.Readers;

/// <summary>An array in a file of several, read when it is first needed, so that an unused one does no harm.</summary>
internal sealed class NamedArray(string name, Func<StoredArray> read)
{
    /// <summary>The size of an object that holds data, if the file does not tell how many.</summary>
    public const long UnknownSize = -1;

    private readonly Lazy<StoredArray> array = new(read);
    private long statedSize;

    public string Name => name;

    public StoredArray Value => array.Value;

    /// <summary>What it is, if it holds no numbers or words that can be read: "a MATLAB table".</summary>
    public string? Obstacle { get; private init; }

    public bool IsReadable => Obstacle is null;

    /// <summary>Whether it was gathered from the elements of a cell array or of an array of structures.</summary>
    public bool IsGathered { get; init; }

    /// <summary>The number of its values, which counts even if they cannot be read.</summary>
    public long Size => IsReadable ? Value.Size : statedSize;

    public static string Place(string path, string name) => $"{path}, array {Quoted.Text(name)}";

    public static NamedArray Unreadable(string name, string path, string what, string remedy, long size) =>
        new(name, () => throw new InputException($"{path}: {Quoted.Text(name)} is {what}, which is not read. {remedy}"))
        {
            Obstacle = what,
            statedSize = size,
        };

    /// <summary>Starts reading on another thread. A fault comes out when the value is asked for.</summary>
    public void Prefetch() => Task.Run(() => array.Value);
}
