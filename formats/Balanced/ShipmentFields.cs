using Rumbo.Formats.Columns;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Balanced;

/// <summary>The columns for one end of a shipment.</summary>
/// <param name="Place">The id of a customer or a depot, or else a name for the end's own coordinates.</param>
/// <param name="Location">The coordinates.</param>
/// <param name="Window">The time window.</param>
/// <param name="ServiceTime">The service time.</param>
internal sealed record ShipmentEnd(Field Place, LocationFields Location, WindowFields Window, Field ServiceTime)
{
    public Field[] All => [.. Location.All, .. Window.All, ServiceTime, Place];

    /// <summary>Whether there are headers for both coordinates, or for a cell that holds both.</summary>
    public bool HasCoordinates(Header[] headers)
    {
        bool Has(Field field) => headers.Any(field.Matches);

        return (Has(Location.X) && Has(Location.Y))
            || (Has(Location.Latitude) && Has(Location.Longitude))
            || Has(Location.LatLon);
    }
}

/// <summary>The columns that a table of shipments may have.</summary>
internal static class ShipmentFields
{
    private static readonly TableWords Titles = new(
        "shipment shipments envio envios remessas expeditions sendungen transports transportes transporte transfers"
    );

    public static readonly Field Amount = new(
        "amount",
        "| demand demanda | load quantity qty cantidad | weight peso kg"
    )
    {
        Role = FieldRole.Demand,
        NeededWith = FleetFlags.Capacity,
        DefersTies = true,
    };

    public static readonly Field Amounts = new("amounts") { Role = FieldRole.Load, IsMap = true };

    public static readonly ShipmentEnd Pickup = CreateEnd(
        "pickup",
        "collect",
        "collection origin from source sender recogida origen coleta recolha origem enlevement collecte origine depart "
            + "abholung abhol von"
    );

    public static readonly ShipmentEnd Delivery = CreateEnd(
        "delivery",
        "deliver",
        "dropoff drop destination dest to recipient entrega destino livraison arrivee lieferung liefer "
            + "zustellung ziel nach"
    );

    public static Schema Schema { get; } =
        new(
            "shipments",
            "shipment",
            [
                CommonFields.CreateId(
                    "shipment",
                    "order",
                    "envio",
                    "pedido",
                    "remessa",
                    "expedition",
                    "sendung",
                    "auftrag"
                ),
                .. Pickup.All,
                .. Delivery.All,
                Amount,
                CommonFields.ServiceTime,
                CustomerFields.Skills,
                CustomerFields.AllowedVehicles,
                CustomerFields.Penalty,
                Amounts,
            ]
        )
        {
            Recognises = IsShipments,
        };

    /// <summary>Whether each row has the coordinates of two ends, and none of its own.</summary>
    public static bool HasBothAddresses(Header[] headers) =>
        Pickup.HasCoordinates(headers)
        && Delivery.HasCoordinates(headers)
        && !CommonFields.Coordinates.Any(field => headers.Any(field.Matches));

    /// <summary>A list of customers may be called shipments too, so the sheet must have two ends in a row.</summary>
    private static bool IsShipments(SheetProfile profile)
    {
        bool HasEnd(ShipmentEnd end) => profile.Has(end.Place) || end.HasCoordinates(profile.Headers);

        bool hasEnds = HasEnd(Pickup) && HasEnd(Delivery) && !profile.HasCoordinates;
        return profile.TitleHas(Titles)
            ? hasEnds
            : profile.Kind == SheetKind.Table && !profile.HasRoadTitle && HasBothAddresses(profile.Headers);
    }

    private static ShipmentEnd CreateEnd(string name, string verb, string otherWords)
    {
        string[] nouns = [name, .. otherWords.Split(' ')];
        string[] words = [.. nouns, .. nouns.Select(noun => $"de{noun}")];
        Field Qualify(Field field, string aliases = "") => field.Qualify(name, words, aliases);

        // The verb goes only with times, because "deliver" and "y" would make the header "delivery" a coordinate.
        string[] timeWords = [.. words, verb];
        Field QualifyTime(Field field, string aliases) =>
            field.Qualify(name, timeWords, aliases) with
            {
                Accepts = ColumnContents.HoldsTimes,
            };

        string ids = string.Join(' ', nouns.Select(noun => $"{noun} {noun}id id{noun} {noun}customer {noun}stop"));
        string names = string.Join(' ', nouns.Select(noun => $"{noun}name {noun}location {noun}place {noun}ort"));
        string addresses = string.Join(' ', nouns.Select(noun => $"{noun}address {noun}adresse direccion{noun}"));
        return new ShipmentEnd(
            new Field(name, $"| | | {ids} | {names} | {addresses}", IsNumeric: false)
            {
                Accepts = ColumnContents.HoldsLabels,
            },
            new LocationFields(
                Qualify(CommonFields.X),
                Qualify(CommonFields.Y),
                Qualify(CommonFields.Latitude, "breite breitengrad"),
                Qualify(CommonFields.Longitude, "lange laenge langengrad laengengrad"),
                Qualify(CommonFields.LatLon, "coordinates coords gps coordenadas coordonnees koordinaten"),
                Qualify(CommonFields.LonLat),
                Qualify(CommonFields.XY)
            ),
            new WindowFields(
                Qualify(
                    CommonFields.Window,
                    "tw time hours slot franja janela creneau horaire fenster zeitfenster zeit"
                ) with
                {
                    Accepts = ColumnContents.HoldsRanges,
                },
                QualifyTime(CommonFields.WindowStart, "after ab"),
                QualifyTime(CommonFields.WindowEnd, "before by deadline")
            ),
            Qualify(
                CommonFields.ServiceTime,
                "minutes tempodeservico duracao duree tempsdeservice dauer standzeit"
            ) with
            {
                Role = FieldRole.Duration,
                Accepts = ColumnContents.HoldsTimes,
            }
        );
    }
}
