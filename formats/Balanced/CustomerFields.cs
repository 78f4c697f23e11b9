using Rumbo.Formats.Columns;
using Rumbo.Formats.Roads;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Balanced;

/// <summary>The columns that a table of customers may have.</summary>
internal static class CustomerFields
{
    public static readonly Field Demand = new("demand", "demanda | load quantity qty cantidad | weight peso kg")
    {
        Role = FieldRole.Demand,
        NeededWith = FleetFlags.Capacity,
        DefersTies = true,
    };

    public static readonly Field Demands = new("demands") { Role = FieldRole.Load, IsMap = true };

    public static readonly Field Pickup = new(
        "pickup",
        "pickups pickupquantity pickupqty pickupamount pickupload pickupdemand | backhaul recogida "
            + "recogidas coleta recolha collecte enlevement abholung abholmenge"
    )
    {
        Role = FieldRole.Load,
        Accepts = ColumnContents.HoldsAmounts,
        DefersTies = true,
    };

    public static readonly Field Pickups = new("pickups") { Role = FieldRole.Load, IsMap = true };

    public static readonly Field SetupTime = new(
        "setupTime",
        "setup setupduration parkingtime tiempodepreparacion tiempodeaparcamiento tiempodeestacionamiento "
            + "tempodepreparacao tempodeestacionamento tempsdepreparation tempsdestationnement rustzeit ruestzeit "
            + "parkzeit | parking preparacion preparacao preparation stationnement"
    )
    {
        Role = FieldRole.Duration,
        Accepts = HoldsSetupTimes,
    };

    public static readonly Field ServiceTimeByType = new("serviceTimeByType")
    {
        Role = FieldRole.Duration,
        IsMap = true,
    };

    public static readonly Field SetupTimeByType = new("setupTimeByType") { Role = FieldRole.Duration, IsMap = true };

    public static readonly Field Skills = new(
        "skills",
        "skill requiredskills requiredskill skillsrequired skillsneeded habilidades habilidad habilidadesrequeridas "
            + "competencias competences competence competencesrequises qualifikation qualifikationen fahigkeiten "
            + "faehigkeiten | requires requirements requisitos exigences anforderungen",
        IsNumeric: false
    )
    {
        Accepts = column => column.Profile.Kind == ContentKind.Number || !column.Profile.HoldsYesOrNo,
    };

    public static readonly Field AllowedVehicles = new(
        "allowedVehicles",
        "allowedvehicle allowedtrucks allowedvehicletypes permittedvehicles onlyvehicles requiredvehicle "
            + "vehiculospermitidos veiculospermitidos vehiculesautorises erlaubtefahrzeuge zulassigefahrzeuge "
            + "| vehicle vehicles vehicleid vehicletype vehiculo vehiculos tipodevehiculo veiculo veiculos "
            + "tipodeveiculo vehicule vehicules typedevehicule fahrzeug fahrzeuge fahrzeugtyp",
        IsNumeric: false
    );

    public static readonly Field Penalty = new(
        "penalty",
        "penaltycost skippenalty droppenalty prize penalizacion penalidad penalidade penalizacao penalite strafe "
            + "strafkosten"
    )
    {
        Accepts = column => column.Header.Stem == "penalty" || ColumnContents.HoldsAmounts(column),
    };

    public static readonly Field ReleaseTime = new(
        "releaseTime",
        "release released releasedat goodsready goodsreadyat readyatdepot liberacion horadeliberacion liberacao "
            + "horadeliberacao miseadisposition heuredemiseadisposition freigabe freigabezeit bereitstellung"
    )
    {
        Role = FieldRole.WindowStart,
        Accepts = column => ColumnContents.HoldsTimes(column) && !IsSwitch(column),
    };

    /// <summary>This field is read in the rows of depots.</summary>
    public static readonly Field ReloadTime = new(
        "reloadTime",
        "reload reloading reloadingtime reloadduration turnaround turnaroundtime tiempoderecarga recarga "
            + "tempoderecarga tempsderechargement rechargement nachladezeit"
    )
    {
        Role = FieldRole.Duration,
        Accepts = column => ColumnContents.HoldsTimes(column) && !IsSwitch(column),
    };

    public static Schema Schema { get; } =
        new(
            "customers",
            "customer stops deliveries orders clientes",
            [
                CommonFields.CreateId("customer", "stop", "cliente"),
                .. CommonFields.Coordinates,
                Demand,
                CommonFields.ServiceTime,
                .. CommonFields.FirstWindow.All,
                RoadKeys.MatrixId,
                .. NumberedWindows.Later.SelectMany(window => window.All),
                Pickup,
                SetupTime,
                Skills,
                AllowedVehicles,
                Penalty,
                ReleaseTime,
                ReloadTime,
                Demands,
                Pickups,
                ServiceTimeByType,
                SetupTimeByType,
            ]
        );

    /// <summary>
    /// Plain numbers under a header such as "parking" may be something else, such as a number of spaces.
    /// </summary>
    private static bool HoldsSetupTimes(Column column)
    {
        bool namesTime =
            column.Header.Stem == "setup"
            || column.Unit is not null
            || column.Header.Topics.HasAny(Topic.Time | Topic.Duration);
        return ColumnContents.HoldsTimes(column) && (namesTime || column.Profile.Kind != ContentKind.Number);
    }

    /// <summary>Under a short header such as "reload" or "released", ones and zeros mean yes and no.</summary>
    private static bool IsSwitch(Column column) =>
        column.Profile.HoldsYesOrNo && column.Unit is null && !column.Header.Topics.HasAny(Topic.Time | Topic.Duration);
}
