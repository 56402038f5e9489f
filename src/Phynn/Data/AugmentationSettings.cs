namespace Phynn;

/// <summary>Random changes to a training image, drawn afresh each time, uniformly between ± each limit.</summary>
/// <param name="Shift">The largest shift along each axis, in pixels.</param>
/// <param name="Rotate">The largest rotation, in degrees.</param>
/// <param name="Zoom">The largest relative change of size along each axis, such as 0.1.</param>
/// <param name="Shear">The largest slant, in degrees.</param>
/// <param name="Flip">Whether half of the images are mirrored left to right.</param>
public sealed record AugmentationSettings(
    double Shift = 0, double Rotate = 0, double Zoom = 0, double Shear = 0, bool Flip = false)
{
    internal bool IsActive => Shift > 0 || Warps || Flip;

    internal bool Warps => Rotate > 0 || Zoom > 0 || Shear > 0;
}
