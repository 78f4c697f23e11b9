using System.Xml.Linq;
using Rumbo.Formats.Pictures;

namespace Rumbo.Formats.Balanced;

/// <summary>Marks the ends of a shipment: a ring with a plus at its pickup, and with a minus at its delivery.</summary>
internal static class ShipmentMarker
{
    private const double LegendSize = 6;

    // The half-width of the sign, as a fraction of the ring's radius.
    private const double SignSize = 0.6;

    /// <summary>Draws the end of the shipment that is at this customer.</summary>
    public static void Draw(
        Canvas canvas,
        Point centre,
        Shipment shipment,
        string customerId,
        string colour,
        double size
    )
    {
        bool isPickup = shipment.Pickup == customerId;
        XElement ring = DrawSign(canvas, centre, isPickup, colour, size);
        Canvas.AddTooltip(ring, $"{customerId}: {(isPickup ? "collect" : "deliver")} {shipment.Id}");
    }

    public static void AddToLegend(Canvas canvas, Legend legend)
    {
        DrawSign(canvas, Legend.GetSampleCentre(legend.AddText("Pickup")), isPickup: true, Colours.Muted, LegendSize);
        DrawSign(
            canvas,
            Legend.GetSampleCentre(legend.AddText("Delivery")),
            isPickup: false,
            Colours.Muted,
            LegendSize
        );
    }

    private static XElement DrawSign(Canvas canvas, Point centre, bool isPickup, string colour, double size)
    {
        XElement ring = canvas.DrawMarker(centre, new Pen(colour, IsHollow: true), size);
        double reach = SignSize * size;
        Point[] horizontal = [centre.Offset(-reach, 0), centre.Offset(reach, 0)];
        Point[] vertical = [centre.Offset(0, -reach), centre.Offset(0, reach)];
        canvas.DrawLines(isPickup ? [horizontal, vertical] : [horizontal], new Pen(colour), width: size / 4);
        return ring;
    }
}
