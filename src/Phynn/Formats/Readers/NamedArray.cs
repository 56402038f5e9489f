namespace Phynn.Formats.Readers;

/// <summary>An array in a file of several, read when it is first needed, so that an unused one does no harm.</summary>
internal sealed class NamedArray(string name, Func<NdArray> read)
{
    private readonly Lazy<NdArray> array = new(read);

    public string Name => name;

    public NdArray Value => array.Value;

    /// <summary>False for what holds no array of numbers or words, such as an object.</summary>
    public bool IsReadable { get; private init; } = true;

    public static NamedArray Unreadable(string name, string path, string what, string remedy) =>
        new(name, () => throw new InputException($"{path}: {Quoted.Text(name)} is {what}, which is not read. {remedy}"))
        {
            IsReadable = false,
        };

    /// <summary>Starts reading on another thread. A fault comes out when the value is asked for.</summary>
    public void Prefetch() => Task.Run(() => array.Value);
}
