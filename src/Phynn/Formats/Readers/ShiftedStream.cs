namespace Phynn.Formats.Readers;

/// <summary>Reads another stream as if it started so many bytes later.</summary>
internal sealed class ShiftedStream(Stream whole, long shift) : WatchedStream(whole, _ => { })
{
    public override bool CanSeek => true;

    public override long Length => Inner.Length - shift;

    public override long Position
    {
        get => Inner.Position - shift;
        set => Inner.Position = value + shift;
    }

    public override long Seek(long offset, SeekOrigin origin) =>
        Inner.Seek(origin == SeekOrigin.Begin ? offset + shift : offset, origin) - shift;
}
