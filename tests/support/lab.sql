-- A made-up Elegance database: two cells through three sections, and one synapse.
INSERT INTO image (IMG_Number, IMG_SectionNumber) VALUES ('S1', 1), ('S2', 2), ('S3', 3);
INSERT INTO contin (CON_Number, CON_AlternateName) VALUES (1, 'AVAL'), (2, 'DA08'), (3, 'syn1');
INSERT INTO object (OBJ_Name, IMG_Number, CON_Number, type, fromObj, toObj, OBJ_X, OBJ_Y) VALUES
  (1, 'S1', 1, 'cell branch point', '-1', '', 410, 220),
  (2, 'S2', 1, 'cell branch point', '-1', '', 412, 224),
  (3, 'S3', 1, 'cell branch point', '-1', '', 415, 226),
  (4, 'S1', 2, 'cell branch point', '-1', '', 480, 235),
  (5, 'S2', 2, 'cell branch point', '-1', '', 478, 238),
  (6, 'S3', 2, 'cell branch point', '-1', '', 481, 240),
  (7, 'S2', 3, 'chemical', '2', '5', 440, 230),
  (8, 'S3', 3, 'chemical', '3', '6', 442, 232);
INSERT INTO relationship (ObjName1, ObjName2) VALUES (1, 2), (2, 3), (4, 5), (5, 6), (7, 8);
